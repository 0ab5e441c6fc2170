// Reads the refs of a repository on this machine.
import { join, resolve } from 'node:path';
import { readText, statOf } from '../../host/files.ts';
import { SHA256_REFUSED } from '../transports/packets.ts';
import type { RefList } from '../transports/transport.ts';

export interface GitFolders {
  /** Holds HEAD. */
  readonly own: string;
  /** Holds the refs and the objects. It differs from `own` only for a linked work tree. */
  readonly common: string;
}

/** The last commit that arrived whole. The next fetch asks only for what is newer. */
export const FETCHED_REF = 'refs/kedge/fetched';

const MOST_SYMBOLIC_REFS = 5;

function fileText(path: string): string | undefined {
  return statOf(path)?.isFile() ? readText(path)?.trim() : undefined;
}

/** Finds the git folder of a work tree or a bare repository, as `git clone PATH` does. */
export function findGitFolders(path: string): GitFolders {
  for (const candidate of [join(path, '.git'), path, `${path}.git`]) {
    const [, linked] = /^gitdir: (.+)/.exec(fileText(candidate) ?? '') ?? [];
    const own = linked === undefined ? candidate : resolve(candidate, '..', linked);
    if (fileText(join(own, 'HEAD')) === undefined) continue;
    const common = resolve(own, fileText(join(own, 'commondir')) ?? '.');
    if (statOf(join(common, 'reftable')))
      throw new Error('its refs are in the reftable format, which kedge cannot read');
    return { own, common };
  }
  throw new Error(statOf(path) ? 'it is not a git repository' : 'there is no such folder');
}

/** As `git check-ref-format`. A valid name is also safe as a path. */
export function isValidRefName(name: string): boolean {
  return !/[\0- \x7f~^:?*[\\]|\.\.|@\{|(^|\/)(\.|\/|$)|\.lock(\/|$)|\.$/.test(name);
}

function packedRef(common: string, name: string): string | undefined {
  const packed = `\n${readText(join(common, 'packed-refs')) ?? ''}`;
  const end = packed.indexOf(` ${name}\n`);
  return end < 0 ? undefined : packed.slice(packed.lastIndexOf('\n', end) + 1, end);
}

/** The id that a ref leads to, and the name of the last ref on the way. */
export function readRef(
  { own, common }: GitFolders,
  start: string,
): { id: string | undefined; name: string } {
  let name = start;
  for (let hops = 0; hops < MOST_SYMBOLIC_REFS && isValidRefName(name); hops++) {
    const text =
      fileText(join(name === 'HEAD' ? own : common, name)) ?? packedRef(common, name) ?? '';
    if (!text.startsWith('ref: '))
      return { id: /^[0-9a-f]{40,64}$/.test(text) ? text : undefined, name };
    name = text.slice('ref: '.length);
  }
  return { id: undefined, name };
}

export function listLocalRefs(path: string, names: readonly string[]): RefList {
  const folders = findGitFolders(path);
  const ids = new Map<string, string>();
  let head: string | undefined;
  for (const wanted of names) {
    const { id, name } = readRef(folders, wanted);
    if (id !== undefined && id.length > 40) throw new Error(SHA256_REFUSED);
    if (id !== undefined) ids.set(wanted, id);
    if (wanted === 'HEAD' && name !== 'HEAD') head = name;
  }
  return { ids, head };
}
