// What `--diff` shows for a change that is about to be made.
import type { Stats } from 'node:fs';
import type { Fields, Loose } from '../values/convert.ts';
import { decodeBytes } from '../values/text.ts';
import { isFileChange } from './changes.ts';
import type {
  Attributes,
  Change,
  Content,
  Difference,
  FileChange,
  WriteChange,
} from './changes.ts';
import { isContentKnown, sizeOf } from './content.ts';
import { flagsAfter, readFlags } from './file-flags.ts';
import { formatMode, lstatOf, readBytes, readLink, statOf, walkTree } from './files.ts';
import { readContext, splitContext } from './selinux-context.ts';

/** Ansible's limit for a file that it compares. */
const MOST_BYTES = 104_448;

/** One side's text, or the reason that it is not shown. */
function sideOf(
  content: Content,
  role: 'source' | 'destination',
): { text: string; skipped?: string } {
  const skip = (why: string): { text: string; skipped: string } => ({
    text: '',
    skipped: `diff skipped: ${role} file ${why}\n`,
  });
  if (!isContentKnown(content)) return skip('is not known in check mode');
  if (sizeOf(content) > MOST_BYTES) return skip(`size is greater than ${MOST_BYTES}`);
  const bytes = Buffer.isBuffer(content) ? content : (readBytes(content.from) ?? Buffer.alloc(0));
  return bytes.includes(0) ? skip('appears to be binary') : { text: decodeBytes(bytes) };
}

function contentDifference({ path, content, headers = {} }: WriteChange): Difference {
  if (headers === false)
    return {
      before: '',
      after: '',
      prepared: `diff skipped: the content of ${path} is not shown\n`,
    };
  const exists = statOf(path)?.isFile() === true;
  const old = sideOf(exists ? { from: path } : Buffer.alloc(0), 'destination');
  const next = sideOf(content, 'source');
  const prepared = (old.skipped ?? '') + (next.skipped ?? '');
  if (prepared) return { before: '', after: '', prepared };
  const beforeHeader = headers.before ?? (exists ? path : undefined);
  return { before: old.text, after: next.text, beforeHeader, afterHeader: headers.after ?? path };
}

type Held = { mode: number; uid: number | undefined; gid: number | undefined } & Partial<Stats>;

/** The old and the new values of the attributes that change. */
function attributeSides(path: string, held: Held, attributes: Attributes): [Fields, Fields] {
  const { mode, uid, gid, atime, mtime, flags, context } = attributes;
  const letters = flags === undefined ? '' : (readFlags(path)?.letters ?? '');
  const pairs = Object.entries<[Loose, Loose]>({
    mode: [formatMode(held.mode & 0o7777), mode === undefined ? undefined : formatMode(mode)],
    owner: [held.uid, uid],
    group: [held.gid, gid],
    atime: [held.atimeMs && held.atimeMs / 1000, atime],
    mtime: [held.mtimeMs && held.mtimeMs / 1000, mtime],
    attributes: [letters, flags && flagsAfter(letters, flags)],
    secontext: [context && splitContext(readContext(path) ?? ''), context && splitContext(context)],
  }).filter(([, [old, next]]) => next !== undefined && next !== old);
  const side = (at: 0 | 1): Fields =>
    Object.fromEntries(pairs.map(([name, pair]) => [name, pair[at]]));
  return [side(0), side(1)];
}

function contentsOf(folder: string): Fields {
  const entries = [...walkTree(folder)];
  const paths = (directories: boolean): string[] =>
    entries.filter(({ info }) => info.isDirectory() === directories).map(({ path }) => path);
  return { directories: paths(true), files: paths(false) };
}

function stateOf(info: Stats | undefined): string {
  if (!info) return 'absent';
  if (info.isDirectory()) return 'directory';
  return info.isSymbolicLink() ? 'link' : 'file';
}

function propertySides(change: FileChange, listsContents: boolean): [Fields, Fields] {
  const { path } = change;
  const info = lstatOf(path);
  const state = stateOf(info);
  switch (change.kind) {
    case 'write':
      return [{ state }, { state: 'touch' }];
    case 'remove':
      return [
        {
          state,
          path_content: listsContents && info?.isDirectory() ? contentsOf(path) : undefined,
        },
        { state: 'absent' },
      ];
    case 'directory': {
      const usual = {
        mode: 0o777 & ~process.umask(),
        uid: process.geteuid?.(),
        gid: process.getegid?.(),
      };
      const [before, after] = attributeSides(path, usual, change.attributes);
      return [
        { ...before, state },
        { ...after, state: 'directory' },
      ];
    }
    case 'link':
      if (state === 'link' && !change.hard)
        return [{ src: readLink(path) }, { src: change.target }];
      return [{ state }, { state: change.hard ? 'hard' : 'link' }];
    case 'attributes':
      return info ? attributeSides(path, info, change.attributes) : [{}, {}];
  }
}

/** A change in terms of its path's state and attributes, as the `file` module shows it. */
export function propertyDifference(change: FileChange, listsContents: boolean): Fields {
  const { path } = change;
  const [before, after] = propertySides(change, listsContents);
  return { before: { path, ...before }, after: { path, ...after } };
}

function writeDifferences(change: WriteChange): Fields[] {
  const { path, attributes } = change;
  const content = differenceFields(contentDifference(change));
  const info = lstatOf(path);
  if (!info?.isFile()) return [content];
  const [before, after] = attributeSides(path, info, {
    ...attributes,
    atime: undefined,
    mtime: undefined,
  });
  const header = `${path} (file attributes)`;
  return Object.keys(after).length > 0
    ? [content, { before, after, before_header: header, after_header: header }]
    : [content];
}

/** A difference as a task's result holds it. */
export function differenceFields({
  before,
  after,
  beforeHeader,
  afterHeader,
  prepared,
}: Difference): Fields {
  if (prepared !== undefined) return { prepared };
  return { before, after, before_header: beforeHeader, after_header: afterHeader };
}

/** The entries that a change adds to its task's `diff`. */
export function differencesOf(change: Change): Fields[] {
  if (!isFileChange(change)) return change.difference ? [differenceFields(change.difference)] : [];
  return change.kind === 'write' ? writeDifferences(change) : [propertyDifference(change, true)];
}
