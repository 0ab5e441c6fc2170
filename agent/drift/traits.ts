// Enough of what a path holds to tell, later, whether someone has changed it.
import type { Stats } from 'node:fs';
import type { FileChange } from '../host/changes.ts';
import { contentOf, sizeOf } from '../host/content.ts';
import { digestContent } from '../host/digest.ts';
import { lstatOf, permissionsOf, readLink, walkTree } from '../host/files.ts';
import { encodeText } from '../values/text.ts';

/** What is left out is not compared. */
export interface Traits {
  type: 'absent' | 'file' | 'directory' | 'link' | 'special';
  mode?: number;
  uid?: number;
  gid?: number;
  target?: string;
  size?: number;
  /** Of a file's content. Where there is none, `size` and `mtimeMs` stand for it. */
  digest?: string;
  mtimeMs?: number;
}

const LARGEST_DIGESTED = 64 << 20;
const EXACT = ['type', 'mode', 'uid', 'gid', 'target', 'size', 'digest'] as const;

function typeOf(info: Stats): Traits['type'] {
  if (info.isSymbolicLink()) return 'link';
  if (info.isDirectory()) return 'directory';
  return info.isFile() ? 'file' : 'special';
}

export function traitsOf(path: string, { readsContent }: { readsContent: boolean }): Traits {
  const info = lstatOf(path);
  if (!info) return { type: 'absent' };
  const { uid, gid, size, mtimeMs } = info;
  const type = typeOf(info);
  if (type === 'link') return { type, uid, gid, target: readLink(path) };
  const traits = { type, uid, gid, mode: permissionsOf(info) };
  if (type !== 'file') return traits;
  return readsContent && size <= LARGEST_DIGESTED
    ? { ...traits, digest: digestContent(contentOf(path, info), 'sha256') }
    : { ...traits, size, mtimeMs };
}

export function hasTraits(path: string, wanted: Traits): boolean {
  return matches(traitsOf(path, { readsContent: wanted.digest !== undefined }), wanted);
}

export function matches(found: Traits, wanted: Traits): boolean {
  const { mtimeMs } = wanted;
  // A time that was put back has lost its last digits.
  const isOfTheTime = mtimeMs === undefined || Math.abs(mtimeMs - (found.mtimeMs ?? Infinity)) < 1;
  return (
    isOfTheTime && EXACT.every((name) => wanted[name] === undefined || wanted[name] === found[name])
  );
}

export function withoutAttributes(traits: Traits): Traits {
  return { ...traits, mode: undefined, uid: undefined, gid: undefined };
}

/** What a change will leave, as far as that is known beforehand. */
export function traitsAfter(change: FileChange, before: Traits): Traits {
  switch (change.kind) {
    case 'remove':
      return { type: 'absent' };
    case 'directory':
      return { type: 'directory' };
    case 'link':
      return change.hard
        ? traitsOf(change.target, { readsContent: false })
        : { type: 'link', target: change.target };
    case 'attributes': {
      const { type, target, size, mtimeMs } = before;
      return {
        type,
        target,
        size,
        mtimeMs: change.attributes.mtime === undefined ? mtimeMs : undefined,
      };
    }
    case 'write': {
      const size = sizeOf(change.content);
      if (size > LARGEST_DIGESTED) return { type: 'file', size };
      return { type: 'file', digest: digestContent(change.content, 'sha256') };
    }
  }
}

/** Stands for all that a folder holds. */
export function listingOf(folder: string): string {
  const lines = [...walkTree(folder)].map(
    ({ name, info }) => `${name}\0${info.mode} ${info.isFile() && info.size}`,
  );
  return digestContent(encodeText(lines.join('\0')), 'sha256');
}
