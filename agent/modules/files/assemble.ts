import { basename, dirname } from 'node:path';
import type { Content } from '../../host/changes.ts';
import { chunksOf, sizeOf } from '../../host/content.ts';
import { digestContent } from '../../host/digest.ts';
import { childPath, isPrivate, listFolder, realPath, statOf } from '../../host/files.ts';
import { appendScratch, writeScratch } from '../../host/scratch-files.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { unescapePython } from '../../values/literal.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { encodeText } from '../../values/text.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS, WRITE_OPTIONS } from '../kit/file-options.ts';
import { ensureFile, fileFields } from '../kit/files.ts';
import { passOnTrust } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';

const NEWLINE = Buffer.from('\n');
const MOST_IN_MEMORY = 8 * 1024 * 1024;

/** The delimiter as a line, with Python's backslash escapes read. */
function delimiterLine(delimiter: string): Buffer {
  const text = unescapePython(delimiter);
  return encodeText(text.endsWith('\n') ? text : `${text}\n`);
}

function* piecesOf(fragments: readonly string[], delimiter: string | undefined): Generator<Buffer> {
  for (const [at, from] of fragments.entries()) {
    if (at > 0 && delimiter) yield delimiterLine(delimiter);
    let last: number | undefined;
    for (const chunk of chunksOf({ from })) {
      last = chunk.at(-1);
      yield chunk;
    }
    if (last !== NEWLINE[0] && at < fragments.length - 1) yield NEWLINE;
  }
}

function gather(pieces: Iterable<Buffer>, scratch: string | undefined): Content {
  if (scratch === undefined)
    return Buffer.concat(Array.from(pieces, (piece) => Buffer.from(piece)));
  const from = `${scratch}/assembled`;
  writeScratch(from, '');
  for (const piece of pieces) appendScratch(from, piece);
  return { from };
}

export default defineModule({
  name: 'assemble',
  summary: 'Joins the files of a directory, in the order of their names, into one file.',
  notes: ['It works in check mode and with `--diff`, where Ansible skips it.'],
  options: {
    src: { type: 'path', required: true, doc: 'The directory of fragments.' },
    dest: { type: 'path', required: true, doc: 'The file to write.' },
    remote_src: {
      type: 'bool',
      default: true,
      doc: 'If false, `src` is a directory of the repository.',
    },
    regexp: { type: 'str', doc: 'Only take the fragments whose names match.' },
    ignore_hidden: {
      type: 'bool',
      default: false,
      doc: 'Leave out the fragments whose names start with a dot.',
    },
    delimiter: { type: 'str', doc: 'A line to put between fragments.' },
    decrypt: {
      type: 'bool',
      default: true,
      doc: "Decrypt the repository's fragments that are vaults.",
    },
    follow: {
      type: 'bool',
      default: false,
      doc: 'Write through a symbolic link at `dest`, and do not replace it.',
    },
    ...FILE_OPTIONS,
    ...WRITE_OPTIONS,
  },
  returns: { checksum: 'The SHA-1 of the file.', md5sum: 'Its MD5.', ...FILE_RETURNS },
  prepare(options, controller) {
    const { src, remote_src, decrypt } = options;
    return {
      ...options,
      folder: remote_src ? src : controller.stage(controller.findFile('files', src), { decrypt }),
    };
  },
  traits: { sources: ['src', 'folder'] },
  *plan(options, task) {
    const { src, dest, folder } = options;
    const info = statOf(folder);
    // Ansible skips the task in check mode, so a playbook may count on an earlier task to make the
    // folder.
    if (!info && task.checkMode) {
      passOnTrust(task, `Source (${src}) does not exist`);
      return { skipped: true, msg: `Source (${src}) does not exist in check mode` };
    }
    if (!info?.isDirectory())
      throw new ModuleFailure(`Source (${src}) ${info ? 'is not a directory' : 'does not exist'}`);
    if (statOf(dest)?.isDirectory()) throw new ModuleFailure(`Destination ${dest} is a directory`);
    const pattern = compileRegex(options.regexp ?? '');
    const written = options.follow
      ? realPath(dest)
      : childPath(realPath(dirname(dest)), basename(dest));
    const fragments = listFolder(folder)
      .filter((name) => pattern.search(name) && !(options.ignore_hidden && name.startsWith('.')))
      .map((name) => childPath(folder, name))
      .filter((path) => childPath(realPath(folder), basename(path)) !== written)
      .filter((path) => statOf(path)?.isFile() && realPath(path) !== written);
    const size = fragments.reduce((sum, from) => sum + sizeOf({ from }), 0);
    const scratch = size > MOST_IN_MEMORY ? diskScratchFolder() : undefined;
    try {
      const content = gather(piecesOf(fragments, options.delimiter), scratch);
      const hidden = options.remote_src && fragments.some((path) => isPrivate(statOf(path)));
      yield* ensureFile(task, dest, content, { ...options, headers: hidden ? false : {} });
      const [checksum, md5sum] = ['sha1', 'md5'].map((algorithm) =>
        digestContent(content, algorithm),
      );
      return { src, dest, checksum, md5sum, msg: 'OK', ...fileFields(dest) };
    } finally {
      if (scratch !== undefined) removeScratch(scratch);
    }
  },
});
