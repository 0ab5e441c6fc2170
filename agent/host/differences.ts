// What `--diff` shows for a change that is about to be made.
import type { Stats } from 'node:fs';
import type { Fields } from '../values/convert.ts';
import { decodeBytes } from '../values/text.ts';
import { isFileChange } from './changes.ts';
import type { Attributes, Change, Content, Difference, FileChange, WriteChange } from './changes.ts';
import { sizeOf } from './content.ts';
import { flagsAfter, readFlags } from './file-flags.ts';
import { formatMode, lstatOf, permissionsOf, readBytes, readLink, statOf, walkTree } from './files.ts';
import { readContext, splitContext } from './selinux-context.ts';

/** Ansible's limit for a file that it compares. */
const MOST_BYTES = 104_448;

type Properties = Record<string, unknown>;

/** One side's text, or the reason that it is not shown. */
function sideOf(content: Content, role: 'source' | 'destination'): { text: string; skipped?: string } {
  const skip = (why: string): { text: string; skipped: string } => ({
    text: '',
    skipped: `diff skipped: ${role} file ${why}\n`,
  });
  if (sizeOf(content) > MOST_BYTES) return skip(`size is greater than ${MOST_BYTES}`);
  const bytes = Buffer.isBuffer(content) ? content : (readBytes(content.from) ?? Buffer.alloc(0));
  return bytes.includes(0) ? skip('appears to be binary') : { text: decodeBytes(bytes) };
}

function contentDifference({ path, content, headers = {} }: WriteChange): Difference {
  if (headers === false)
    return { before: '', after: '', prepared: `diff skipped: the content of ${path} is not shown\n` };
  const exists = statOf(path)?.isFile() === true;
  const old = sideOf(exists ? { from: path } : Buffer.alloc(0), 'destination');
  const next = sideOf(content, 'source');
  const prepared = (old.skipped ?? '') + (next.skipped ?? '');
  if (prepared) return { before: '', after: '', prepared };
  const beforeHeader = headers.before ?? (exists ? path : undefined);
  return { before: old.text, after: next.text, beforeHeader, afterHeader: headers.after ?? path };
}

/** The old and the new value of each attribute that changes. */
function attributePairs(path: string, info: Stats, attributes: Attributes): Record<string, [unknown, unknown]> {
  const { mode, uid, gid, atime, mtime, flags, context } = attributes;
  const letters = flags === undefined ? '' : (readFlags(path)?.letters ?? '');
  const pairs: Record<string, [unknown, unknown]> = {
    mode: [formatMode(permissionsOf(info)), mode === undefined ? undefined : formatMode(mode)],
    owner: [info.uid, uid],
    group: [info.gid, gid],
    atime: [info.atimeMs / 1000, atime],
    mtime: [info.mtimeMs / 1000, mtime],
    attributes: [letters, flags && flagsAfter(letters, flags)],
    secontext: [context && splitContext(readContext(path) ?? ''), context && splitContext(context)],
  };
  return Object.fromEntries(Object.entries(pairs).filter(([, [old, next]]) => next !== undefined && next !== old));
}

function contentsOf(folder: string): Properties {
  const entries = [...walkTree(folder)];
  const paths = (directories: boolean): string[] =>
    entries.filter(({ info }) => info.isDirectory() === directories).map(({ path }) => path);
  return { directories: paths(true), files: paths(false) };
}

function propertiesOf(change: Exclude<FileChange, WriteChange>): [Properties, Properties] {
  const { path } = change;
  const info = lstatOf(path);
  const kind = info?.isDirectory() ? 'directory' : info?.isSymbolicLink() ? 'link' : 'file';
  const state = info ? kind : 'absent';
  switch (change.kind) {
    case 'remove':
      return [{ state, path_content: info?.isDirectory() ? contentsOf(path) : undefined }, { state: 'absent' }];
    case 'directory':
      return [{ state }, { state: 'directory' }];
    case 'link':
      if (state === 'link' && !change.hard) return [{ src: readLink(path) }, { src: change.target }];
      return [{ state }, { state: change.hard ? 'hard' : 'link' }];
    case 'attributes': {
      const pairs = Object.entries(info ? attributePairs(path, info, change.attributes) : {});
      const side = (at: 0 | 1): Properties => Object.fromEntries(pairs.map(([name, pair]) => [name, pair[at]]));
      return [side(0), side(1)];
    }
  }
}

/** Ansible compares properties as JSON with sorted keys. */
export function showProperties(properties: Properties): string {
  const sorted = Object.entries(properties).sort(([one], [other]) => (one < other ? -1 : 1));
  return `${JSON.stringify(Object.fromEntries(sorted), undefined, 4)}\n`;
}

export function differenceOf(change: Change): Difference | undefined {
  if (!isFileChange(change)) return change.difference;
  if (change.kind === 'write') return contentDifference(change);
  const { path } = change;
  const [before, after] = propertiesOf(change);
  return { before: showProperties({ path, ...before }), after: showProperties({ path, ...after }) };
}

/** A difference as a task's result holds it. */
export function differenceFields({ before, after, beforeHeader, afterHeader, prepared }: Difference): Fields {
  if (prepared !== undefined) return { prepared };
  return { before, after, before_header: beforeHeader, after_header: afterHeader };
}
