import { constants } from 'node:fs';
import { dirname } from 'node:path';
import { pathOnDisk } from '../../host/content.ts';
import { mayAccess, statOf } from '../../host/files.ts';
import { removeScratch } from '../../host/temporary.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS } from '../kit/file-options.ts';
import { fileFields } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { downloadFile } from '../network/support/download.ts';
import { unpackArchive } from './support/unpack-archive.ts';

async function localCopy(task: Task, source: string, validate_certs: boolean): Promise<string> {
  if (!source.includes('://') || statOf(source)) return source;
  return downloadFile(task, source, { validate_certs });
}

export default defineModule({
  name: 'unarchive',
  summary: 'Unpacks a zip or tar archive into a directory.',
  notes: [
    'Members are compared by content, mode and owner, never by time, and only those that differ are written. ' +
      'It works in check mode for tar too.',
    '`dest` keeps its own owner and mode, whatever the archive says of `./`. A directory that the archive only ' +
      "implies gets the task's attributes when it is made, and is left alone after that.",
    'A member that would land outside `dest`, by `..` or through a symbolic link, fails the task.',
    'zip, tar and gzip need no program; bzip2, xz and zstd need theirs. For `extra_opts` that kedge does not ' +
      'read itself, and for sparse or special files, tar or unzip unpacks into a private folder first.',
  ],
  testedWith: 'GNU tar, zip, unzip, bzip2, xz, zstd',
  options: {
    src: { type: 'path', required: true, doc: 'The archive. With `remote_src` it may be a URL.' },
    dest: { type: 'path', required: true, doc: 'The directory to unpack into. It must exist.' },
    remote_src: {
      type: 'bool',
      default: false,
      doc: '`src` is on the host, not a file of the repository.',
    },
    copy: { type: 'bool', default: true, doc: 'The opposite of `remote_src`, and its older name.' },
    creates: { type: 'path', doc: 'Skip the task if this path exists.' },
    include: { type: 'list', default: [], doc: 'Only unpack these members.' },
    exclude: { type: 'list', default: [], doc: 'Patterns for members to leave out.' },
    keep_newer: {
      type: 'bool',
      default: false,
      doc: 'Leave alone the files that are newer than their members.',
    },
    list_files: {
      type: 'bool',
      default: false,
      doc: 'Return the names of the members in `files`.',
    },
    extra_opts: {
      type: 'list',
      default: [],
      doc: 'Options of tar or unzip, such as `--strip-components=1`.',
    },
    decrypt: {
      type: 'bool',
      default: true,
      doc: 'Decrypt an archive of the repository that is a vault.',
    },
    validate_certs: { type: 'bool', default: true, doc: "Check the server's certificate." },
    io_buffer_size: {
      type: 'int',
      default: 65536,
      doc: 'No effect: members are streamed in pieces of a fixed size.',
    },
    ...FILE_OPTIONS,
  },
  rules: {
    mutuallyExclusive: [
      ['include', 'exclude'],
      ['copy', 'remote_src'],
    ],
  },
  returns: {
    dest: 'The directory.',
    files: 'With `list_files`, the members.',
    handler: 'The format.',
    ...FILE_RETURNS,
  },
  prepare(options, controller) {
    const { src, creates, decrypt } = options;
    const asGiven =
      options.remote_src || !options.copy || (creates && mayAccess(creates, constants.F_OK));
    return {
      ...options,
      source: asGiven ? src : controller.stage(controller.findFile('files', src), { decrypt }),
    };
  },
  traits: { sources: ['src', 'source'], repositoryFile: { option: 'src', folder: 'files' } },
  async *plan(options, task) {
    const { src, dest, creates } = options;
    if (creates && mayAccess(creates, constants.F_OK))
      return { skipped: true, msg: `skipped, since ${creates} exists` };
    if (!statOf(dest)?.isDirectory())
      throw new MissingFailure(`dest '${dest}' must be an existing dir`);
    const path = await localCopy(task, options.source, options.validate_certs);
    try {
      const info = statOf(path);
      if (!info) throw new MissingFailure(`Source '${src}' does not exist`);
      if (!info.isFile() || !mayAccess(path, constants.R_OK))
        throw new ModuleFailure(`Source '${src}' not readable`);
      const readable = pathOnDisk(path);
      if (info.size === 0) throw new ModuleFailure(`Invalid archive '${src}', the file is 0 bytes`);
      // The archive libraries are big, and a task with `creates` never needs them.
      const { handler, names } = yield* unpackArchive(task, readable, options);
      return {
        dest,
        src,
        handler,
        files: options.list_files ? names : undefined,
        ...fileFields(dest),
      };
    } finally {
      if (path !== options.source) removeScratch(dirname(path));
    }
  },
});
