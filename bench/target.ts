// What the contenders change on the host.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { formatMode, permissionsOf, readLink, walkTree } from '../agent/host/files.ts';
import { UNIT_FOLDER, UNITS } from './hardening.ts';
import { ACCOUNT, TARGET } from './site.ts';

function removeUnits(): void {
  const units = UNITS.filter((unit) => existsSync(join(UNIT_FOLDER, unit)));
  if (units.length === 0) return;
  execFileSync('systemctl', ['--quiet', 'disable', '--now', ...units]);
  for (const unit of units) rmSync(join(UNIT_FOLDER, unit));
  execFileSync('systemctl', ['daemon-reload']);
}

export function resetTarget() {
  removeUnits();
  rmSync(TARGET, { recursive: true, force: true });
  mkdirSync(TARGET, { recursive: true });
  for (const program of ['userdel', 'groupdel']) spawnSync(program, [ACCOUNT]);
  // The next run's flushes should not wait for what was written before it.
  execFileSync('sync', ['--file-system', TARGET]);
}

/** Every path with its mode, owner and content, the account, and the state of the services. */
export function describeTarget() {
  const ask = (program: string, args: string[]) => execFileSync(program, args).toString();
  const paths = [...walkTree(TARGET)].map(({ path, info }) => {
    const content = info.isFile()
      ? readFileSync(path, 'utf8')
      : info.isSymbolicLink() && readLink(path);
    return { path, mode: formatMode(permissionsOf(info)), uid: info.uid, gid: info.gid, content };
  });
  return {
    paths,
    account: ask('getent', ['passwd', ACCOUNT]),
    services: ask('systemctl', ['show', '--property=ActiveState,UnitFileState', ...UNITS]),
  };
}

/** It differs after any write, even of the same content. */
export function changeTimes() {
  return [...walkTree(TARGET)].map(({ path, info }) => `${path} ${info.ctimeMs}`);
}
