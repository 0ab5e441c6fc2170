import { constants, type Stats } from 'node:fs';
import { join } from 'node:path';
import { digestFile } from '../../host/digest.ts';
import {
  isSameFile,
  listFolder,
  lstatOf,
  mayAccess,
  statOf,
  type TreeEntry,
} from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { errorCode, messageOf } from '../../values/errors.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { accountNames, CHECKSUM_ALGORITHM, describePath } from './support/describe-path.ts';
import { filtersFor } from './support/find-filters.ts';

interface Walk {
  depth: number;
  /** Called with a folder that is too deep to enter. */
  passOver(path: string): void;
  follow: boolean;
  skip(path: string, reason: string): void;
}

/** A folder's files, then its folders, then what those hold. */
function* walk(folder: string, how: Walk, above: (Stats | undefined)[] = []): Generator<TreeEntry> {
  const here = statOf(folder);
  if (!here?.isDirectory()) return how.skip(folder, `'${folder}' is not a directory`);
  if (above.some((ancestor) => isSameFile(ancestor, here))) return;
  const files: TreeEntry[] = [];
  const folders: TreeEntry[] = [];
  try {
    for (const name of listFolder(folder)) {
      const path = join(folder, name);
      const info = lstatOf(path);
      const entered = how.follow && info?.isSymbolicLink() ? statOf(path) : info;
      if (info) (entered?.isDirectory() ? folders : files).push({ name, path, info });
    }
  } catch (error) {
    how.skip(folder, messageOf(error));
  }
  yield* files;
  yield* folders;
  for (const { path } of folders) {
    if (above.length + 1 < how.depth) yield* walk(path, how, [...above, here]);
    else how.passOver(path);
  }
}

export default defineModule({
  name: 'find',
  summary: 'Lists the paths that meet some criteria.',
  notes: [
    'The names of each directory come in order. In Ansible they come as the file system has them.',
  ],
  options: {
    paths: {
      type: 'list',
      elements: 'path',
      required: true,
      aliases: ['name', 'path'],
      doc: 'Where to look.',
    },
    patterns: {
      type: 'list',
      default: [],
      aliases: ['pattern'],
      doc: 'Shell patterns, of which a name must match one.',
    },
    excludes: { type: 'list', aliases: ['exclude'], doc: 'Patterns for names to leave out.' },
    use_regex: {
      type: 'bool',
      default: false,
      doc: 'The patterns are regular expressions, matched from the start.',
    },
    file_type: {
      type: 'str',
      default: 'file',
      choices: ['any', 'directory', 'file', 'link'],
      doc: 'What to list.',
    },
    hidden: { type: 'bool', default: false, doc: 'List names that start with a dot too.' },
    recurse: { type: 'bool', default: false, doc: 'Look in subdirectories.' },
    depth: { type: 'int', doc: 'With `recurse`, how many levels to look at.' },
    follow: { type: 'bool', default: false, doc: 'Enter symbolic links to directories.' },
    age: {
      type: 'str',
      doc: 'At least this old, or at most if negative. The units are s, m, h, d and w.',
    },
    age_stamp: {
      type: 'str',
      default: 'mtime',
      choices: ['atime', 'ctime', 'mtime'],
      doc: 'The time that `age` reads.',
    },
    size: {
      type: 'str',
      doc: 'At least this big, or at most if negative. The units are b, k, m, g and t.',
    },
    mode: { type: 'mode', doc: 'Permissions that a path must have.' },
    exact_mode: { type: 'bool', default: true, doc: 'If false, any one bit of `mode` is enough.' },
    contains: { type: 'str', doc: 'A regular expression that a line of the file must start with.' },
    read_whole_file: {
      type: 'bool',
      default: false,
      doc: 'Search for `contains` anywhere in the whole text.',
    },
    encoding: { type: 'str', doc: 'The encoding of the files, for `contains`. UTF-8 by default.' },
    get_checksum: { type: 'bool', default: false, doc: "Give each file's `checksum`." },
    checksum_algorithm: CHECKSUM_ALGORITHM,
    limit: { type: 'int', doc: 'Stop after this many matches.' },
  },
  returns: {
    files: 'The matches, each with its `path` and most of the fields of `stat`.',
    matched: 'How many there are.',
    examined: 'How many paths were looked at.',
    skipped_paths: 'The paths that could not be read, each with the reason.',
  },
  traits: { informs: true },
  plan(options, task) {
    const { limit = Infinity, get_checksum, checksum_algorithm } = options;
    if (limit <= 0) throw new ModuleFailure(`limit cannot be ${limit} (use None for unlimited)`);
    const filters = filtersFor(options);
    const skipped: Record<string, string> = {};
    const skip = (path: string, reason: string): void => {
      skipped[path] = reason;
      task.warn(`Skipped '${path}' path due to this access issue: ${reason}`);
    };
    const owners = new Map<string, Fields>();
    const describe = ({ path, info }: TreeEntry): Fields => {
      const key = `${info.uid}:${info.gid}`;
      if (!owners.has(key)) owners.set(key, accountNames(info));
      const { pw_name = '', gr_name = '' } = owners.get(key) ?? {};
      const checksum =
        get_checksum && info.isFile() ? digestFile(path, checksum_algorithm) : undefined;
      return { ...describePath(path, info), pw_name, gr_name, checksum };
    };
    let examined = 0;
    // Ansible's count takes in one level more than it lists.
    const passOver = (path: string): void => {
      if (options.recurse && mayAccess(path, constants.R_OK)) examined += listFolder(path).length;
    };
    const how = {
      depth: options.recurse ? options.depth || Infinity : 1,
      follow: options.follow,
      skip,
      passOver,
    };
    const files: Fields[] = [];
    for (const folder of options.paths) {
      for (const found of walk(folder, how)) {
        if (files.length === limit) break;
        examined++;
        try {
          if (filters.every((accepts) => accepts(found))) files.push(describe(found));
        } catch (error) {
          if (errorCode(error) === undefined) throw error;
          skip(found.path, messageOf(error));
        }
      }
    }
    const outcome =
      Object.keys(skipped).length > 0
        ? 'Not all paths examined, check warnings for details'
        : 'All paths examined';
    const msg = files.length === limit ? 'Limit of matches reached' : outcome;
    return { files, matched: files.length, examined, msg, skipped_paths: skipped };
  },
});
