import { constants } from 'node:fs';
import { isContentKnown } from '../../host/content.ts';
import { digestFile } from '../../host/digest.ts';
import { readFlags } from '../../host/file-flags.ts';
import { isPlanned, lstatOf, mayAccess, readLink, realPath, statOf } from '../../host/files.ts';
import { postpone } from '../../host/postponed.ts';
import { hasSelinux, readContext, splitContext } from '../../host/selinux-context.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { accountNames, CHECKSUM_ALGORITHM, describePath } from './support/describe-path.ts';

const FLAG_NAMES: Record<string, string> = {
  A: 'noatime',
  a: 'append',
  c: 'compressed',
  C: 'nocow',
  d: 'nodump',
  D: 'dirsync',
  e: 'extents',
  E: 'encrypted',
  h: 'blocksize',
  i: 'immutable',
  I: 'indexed',
  j: 'journalled',
  N: 'inline',
  s: 'zero',
  S: 'synchronous',
  t: 'notail',
  T: 'blockroot',
  u: 'undelete',
  X: 'compressedraw',
  Z: 'compresseddirty',
};

function deferMime(stat: Dict, path: string, task: Task): void {
  const isOnDisk = !isPlanned(path);
  const mime = postpone(() => {
    const file = isOnDisk ? task.findProgram('file') : undefined;
    const answer =
      file &&
      task.probeSync([file, '--brief', '--mime-type', '--mime-encoding', '--', path]).stdout;
    return /^(\S+); charset=(\S+)/.exec(answer ?? '');
  });
  stat
    .defer('mimetype', () => mime()?.[1] ?? 'unknown')
    .defer('charset', () => mime()?.[2] ?? 'unknown');
}

function deferFlags(stat: Dict, path: string): void {
  const flags = postpone(() => readFlags(path));
  stat
    .defer('version', () => flags()?.version || null)
    .defer('attr_flags', () => flags()?.letters ?? '');
  stat.defer('attributes', () =>
    [...(flags()?.letters ?? '')].flatMap((letter) => FLAG_NAMES[letter] ?? []),
  );
}

function contextOf(path: string): (string | null)[] {
  const parts = hasSelinux() ? splitContext(readContext(path) ?? '') : [];
  return Array.from({ length: 4 }, (_, at) => parts[at] || null);
}

function destinationOf(link: string): string {
  try {
    return realPath(link);
  } catch {
    return link; // It is part of a loop.
  }
}

export default defineModule({
  name: 'stat',
  summary: 'Describes a path.',
  notes: [
    '`file` and `lsattr` are run only if their answers are read, ' +
      'or before the next change to the host.',
  ],
  testedWith: 'file, lsattr',
  options: {
    path: { type: 'path', required: true, aliases: ['dest', 'name'], doc: 'The path to describe.' },
    follow: { type: 'bool', default: false, doc: 'Describe what a symbolic link leads to.' },
    get_checksum: { type: 'bool', default: true, doc: "Give a file's `checksum`." },
    checksum_algorithm: CHECKSUM_ALGORITHM,
    get_md5: { type: 'bool', default: false, doc: "Give a file's `md5`." },
    get_selinux_context: {
      type: 'bool',
      default: false,
      doc: 'Give `selinux_context`: user, role, type and range, or four nulls.',
    },
    get_mime: {
      type: 'bool',
      default: true,
      aliases: ['mime', 'mime_type', 'mime-type'],
      doc: 'Give `mimetype` and `charset`, as the `file` program sees them.',
    },
    get_attributes: {
      type: 'bool',
      default: true,
      aliases: ['attr', 'attributes'],
      doc: 'Give `attributes`, `attr_flags` and `version`, from lsattr.',
    },
  },
  returns: {
    stat:
      '`exists`, and if it does: its kind (`isreg`, `isdir`, `islnk`...), `mode` and each bit of it, `uid`, ' +
      '`gid`, `pw_name`, `gr_name`, `size`, times, `inode`, `nlink`, `readable`, `writeable`, `executable`, and ' +
      'for a link `lnk_target` and `lnk_source`.',
  },
  traits: { informs: true },
  plan(options, task) {
    const { path } = options;
    const info = options.follow ? statOf(path) : lstatOf(path);
    if (!info) return { stat: { exists: false } };
    const readable = mayAccess(path, constants.R_OK);
    const hasContent = readable && info.isFile() && isContentKnown({ from: path });
    const stat = toDict({
      exists: true,
      ...describePath(path, info),
      ...accountNames(info),
      blocks: info.blocks,
      block_size: info.blksize,
      device_type: info.rdev,
      readable,
      writeable: mayAccess(path, constants.W_OK),
      executable: mayAccess(path, constants.X_OK),
      lnk_source: info.isSymbolicLink() ? destinationOf(path) : undefined,
      lnk_target: info.isSymbolicLink() ? readLink(path) : undefined,
      selinux_context: options.get_selinux_context
        ? contextOf(options.follow ? realPath(path) : path)
        : undefined,
      md5: hasContent && options.get_md5 ? digestFile(path, 'md5') : undefined,
      checksum:
        hasContent && options.get_checksum
          ? digestFile(path, options.checksum_algorithm)
          : undefined,
    });
    if (options.get_mime) deferMime(stat, path, task);
    if (options.get_attributes) deferFlags(stat, path);
    return { stat };
  },
});
