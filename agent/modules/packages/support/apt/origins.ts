import { listFolder, readBytes, readText } from '../../../../host/files.ts';
import type { Task } from '../../../kit/task.ts';
import { fieldOf } from './stanza.ts';

const LISTS = '/var/lib/apt/lists';

function readList(task: Task, path: string): string {
  if (path.endsWith('_Packages')) return readBytes(path)?.toString('latin1') ?? '';
  return task.probeSync(['/usr/lib/apt/apt-helper', 'cat-file', path]).stdout;
}

/**
 * The Origin of the archive that offers each "NAME VERSION". It reads all of the lists, which are
 * large.
 */
export function readOrigins(task: Task): Map<string, string> {
  const origins = new Map<string, string>();
  const names = listFolder(LISTS);
  for (const release of names.filter((name) => /_(In)?Release$/.test(name))) {
    const origin = fieldOf(readText(`${LISTS}/${release}`) ?? '', 'Origin');
    const prefix = release.replace(/(In)?Release$/, '');
    if (origin === undefined) continue;
    for (const list of names.filter(
      (name) => name.startsWith(prefix) && /_Packages(\.\w+)?$/.test(name),
    )) {
      for (const [, name, version] of readList(task, `${LISTS}/${list}`).matchAll(
        /^Package: (.*)\n(?:.+\n)*?Version: (.*)/gm,
      )) {
        if (!origins.has(`${name} ${version}`)) origins.set(`${name} ${version}`, origin);
      }
    }
  }
  return origins;
}
