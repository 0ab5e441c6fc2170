// The members that `unarchive` should put in place: read by kedge, or first unpacked aside by tar
// or unzip.
import { resolve } from 'node:path';
import { relativeName } from '../../../host/archive/destination.ts';
import { entryOfPath, type Entry } from '../../../host/archive/entry.ts';
import type { Archive } from '../../../host/archive/open.ts';
import { listFolder, statOf, walkTree } from '../../../host/files.ts';
import { programFailure } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Task } from '../../kit/task.ts';
import { isSelected, matchesMember, type UnpackRules } from './unpack-rules.ts';

/** An entry with its name, and a hard link's target, relative to the destination. */
export type Member = Entry & { /** Where the program put it. */ unpackedAt?: string };

export interface Members {
  /** Each name once; a directory's ends in a slash. */
  names: string[];
  read(): AsyncIterable<Member> | Iterable<Member>;
}

function listedName({ name, kind }: Entry): string {
  return kind === 'directory' ? `${name || '.'}/` : name;
}

/**
 * Reads the whole archive once before anything is written, so that one that is cut short or leads
 * astray changes nothing. Undefined if it holds something that needs the real program.
 */
export async function ownMembers(
  archive: Archive,
  rules: UnpackRules,
): Promise<Members | undefined> {
  const last = new Map<string, { index: number; listed: string }>();
  const unmatched = new Set(rules.include);
  let count = 0;
  for await (const entry of archive.entries()) {
    const index = count++;
    if (entry.kind === 'other') return undefined;
    if (!isSelected(entry.name, rules)) continue;
    for (const pattern of unmatched)
      if (matchesMember(entry.name, pattern, rules, true)) unmatched.delete(pattern);
    const name = relativeName(entry.name, rules.strip);
    if (name === undefined) continue;
    // An archive that was appended to holds a name twice, and the later one counts.
    last.set(name, {
      index,
      listed: rules.strip > 0 ? listedName({ ...entry, name }) : entry.name,
    });
  }
  if (count === 0) throw new ModuleFailure('The archive is empty');
  if (unmatched.size > 0)
    throw new ModuleFailure(`Not found in archive: ${[...unmatched].join(', ')}`);
  const wanted = new Map([...last].map(([name, { index }]) => [index, name]));
  async function* read(): AsyncGenerator<Member> {
    let index = 0;
    for await (const entry of archive.entries()) {
      const name = wanted.get(index++);
      const target =
        entry.kind === 'hardlink' ? (relativeName(entry.target, rules.strip) ?? '') : entry.target;
      if (name !== undefined) yield { ...entry, name, target };
    }
  }
  return { names: [...last.values()].map(({ listed }) => listed), read };
}

function commandLine(path: string, folder: string, rules: UnpackRules): string[] {
  const { include, exclude, programOptions } = rules;
  if (rules.isZip) {
    const excluded = exclude.length > 0 ? ['-x', ...exclude] : [];
    return ['unzip', '-o', '-q', ...programOptions, path, ...include, ...excluded, '-d', folder];
  }
  const excluded = exclude.map((pattern) => `--exclude=${pattern}`);
  return ['tar', '--extract', '-C', folder, ...excluded, ...programOptions, '-f', path, ...include];
}

/** Has the real program unpack into an empty private folder, and reads that. */
export async function programMembers(
  task: Task,
  path: string,
  folder: string,
  rules: UnpackRules,
): Promise<Members> {
  const started = statOf(folder)?.mtimeMs ?? 0;
  const done = await task.probe(commandLine(resolve(path), folder, rules));
  if (done.rc !== 0) throw programFailure('Unable to list files in the archive', done);
  const firstNames = new Map<number, string>();
  const members: Member[] = [];
  for (const { path: unpackedAt, name, info } of walkTree(folder)) {
    const entry = { ...entryOfPath(unpackedAt, name, info), unpackedAt };
    const target = info.isFile() ? firstNames.get(info.ino) : undefined;
    if (target === undefined) firstNames.set(info.ino, name);
    // A folder that the archive only implies was made just now, and says nothing about how it
    // should be.
    const implied =
      info.isDirectory() && info.mtimeMs >= started && listFolder(unpackedAt).length > 0;
    if (!implied)
      members.push(target === undefined ? entry : { ...entry, kind: 'hardlink', target });
  }
  return { names: members.map(listedName), read: () => members };
}
