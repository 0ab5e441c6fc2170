// What the contenders change on the host.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { formatMode, permissionsOf, readLink, walkTree } from '../agent/host/files.ts';
import { ACCOUNT, TARGET } from './site.ts';

export function resetTarget() {
  rmSync(TARGET, { recursive: true, force: true });
  mkdirSync(TARGET, { recursive: true });
  for (const program of ['userdel', 'groupdel']) spawnSync(program, [ACCOUNT]);
  // The next run's flushes should not wait for what was written before it.
  execFileSync('sync', ['--file-system', TARGET]);
}

/** Every path with its mode, owner and content. */
export function describeTarget() {
  return [...walkTree(TARGET)].map(({ path, info }) => {
    const content = info.isFile()
      ? readFileSync(path, 'utf8')
      : info.isSymbolicLink() && readLink(path);
    return { path, mode: formatMode(permissionsOf(info)), uid: info.uid, gid: info.gid, content };
  });
}

/** It differs after any write, even of the same content. */
export function changeTimes() {
  return [...walkTree(TARGET)].map(({ path, info }) => `${path} ${info.ctimeMs}`);
}
