import type { Stats } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { openArchive } from '../../host/archive/open.ts';
import { pathOnDisk } from '../../host/content.ts';
import {
  childPath,
  isInside,
  isSameFile,
  listFolder,
  lstatOf,
  realPath,
  statOf,
  walkTree,
  type TreeEntry,
} from '../../host/files.ts';
import { expandGlob } from '../../host/glob.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { hasGlob, matchesGlob } from '../../values/glob.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS } from '../kit/file-options.ts';
import { ensureAbsent, ensureAttributes, ensureFile, fileFields } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { pack } from './support/pack.ts';

const OPTIONS = {
  path: {
    type: 'list',
    elements: 'path',
    required: true,
    doc: 'The files and directories, or patterns for them.',
  },
  dest: {
    type: 'path',
    doc: "The archive. For one file, it is by default that file's name with the format's ending.",
  },
  format: {
    type: 'str',
    default: 'gz',
    choices: ['bz2', 'gz', 'tar', 'xz', 'zip'],
    doc: 'The format.',
  },
  exclude_path: {
    type: 'list',
    elements: 'path',
    default: [],
    doc: 'What to take out of the list in `path`.',
  },
  exclusion_patterns: {
    type: 'list',
    elements: 'path',
    default: [],
    doc: 'Patterns for what to leave out, at any depth.',
  },
  force_archive: {
    type: 'bool',
    default: false,
    doc: 'Make a tar archive even of one file, not just compress it.',
  },
  remove: { type: 'bool', default: false, doc: 'Afterwards, remove what went into the archive.' },
  ...FILE_OPTIONS,
} as const;

type Given = OptionValues<typeof OPTIONS>;

function expand(patterns: readonly string[]): string[] {
  return [
    ...new Set(patterns.flatMap((pattern) => (hasGlob(pattern) ? expandGlob(pattern) : [pattern]))),
  ];
}

/** The deepest folder that holds every path. A final slash makes a path its own folder. */
function commonFolder(paths: readonly string[]): string {
  const folders = paths.map((path) => (path.endsWith('/') ? resolve(path) : resolve(path, '..')));
  let common = folders[0] ?? '/';
  while (!folders.every((folder) => isInside(folder, common))) common = resolve(common, '..');
  return childPath(common, '');
}

/** Writing the archive changes the time of its folder, which would make the next archive differ. */
function withStableTime(entry: TreeEntry): TreeEntry {
  const info = Object.assign(Object.create(entry.info) as Stats, {
    mtimeMs: entry.info.birthtimeMs,
  });
  return { ...entry, info };
}

/** As in Ansible, a directory that is named is not a member itself: only what it holds. */
function membersOf(
  paths: readonly string[],
  root: string,
  dest: string,
  patterns: readonly string[],
): TreeEntry[] {
  const archive = realPath(dest);
  const own = statOf(archive);
  const folder = statOf(dirname(archive));
  const isArchive = (path: string, info: Stats): boolean =>
    isSameFile(info, own) && realPath(path) === archive;
  const found = paths.flatMap((path) => {
    const info = lstatOf(path);
    if (statOf(path)?.isDirectory()) return [...walkTree(path)];
    return info ? [{ path, info }] : [];
  });
  const named = new Map(found.map((entry) => [relative(root, entry.path), entry]));
  return [...named]
    .map(([name, entry]) => ({ ...entry, name }))
    .filter(({ path, info }) => !info.isSocket() && !isArchive(path, info))
    .map((entry) => (isSameFile(entry.info, folder) ? withStableTime(entry) : entry))
    .filter(
      ({ name, path }) =>
        !patterns.some((pattern) => matchesGlob(name, pattern) || matchesGlob(path, pattern)),
    );
}

async function* write(
  task: Task,
  members: TreeEntry[],
  dest: string,
  asArchive: boolean,
  options: Given,
): Plan {
  const folder = diskScratchFolder();
  try {
    await pack(task, members, { format: options.format, asArchive, to: `${folder}/archive` });
    yield* ensureFile(
      task,
      dest,
      { from: `${folder}/archive` },
      { ...options, inherits: true, headers: false },
    );
  } finally {
    removeScratch(folder);
  }
}

/** An earlier run may have removed some of the paths, and then the archive has their only copy. */
async function refuseToDrop(
  task: Task,
  dest: string,
  missing: readonly string[],
  root: string,
): Promise<void> {
  if (missing.length === 0) return;
  for await (const { name } of openArchive(pathOnDisk(dest), task.programOptions()).entries()) {
    const lost = missing.find((path) => isInside(resolve(root, name), resolve(path)));
    if (lost === undefined) continue;
    throw new ModuleFailure(
      `Refusing to replace ${dest}: it has the only copy of ${lost}. ` +
        'Move it, or choose another dest.',
    );
  }
}

/** A folder goes once it is empty, so that nothing is lost that the archive lacks. */
function* removeSources(task: Task, paths: readonly string[]): SyncPlan {
  for (const path of paths) {
    if (!lstatOf(path)?.isDirectory() || listFolder(path).length === 0)
      yield* ensureAbsent(task, path);
  }
}

export default defineModule({
  name: 'archive',
  collection: 'community.general',
  summary: 'Packs files into an archive, or compresses one.',
  notes: [
    'The archive is built aside and compared by bytes, ' +
      'so one that another program made is replaced once.',
    '`remove` leaves what `exclusion_patterns` kept out of the archive. ' +
      'bz2 and xz need their programs.',
  ],
  testedWith: 'GNU tar, unzip, gzip, bzip2, xz',
  options: OPTIONS,
  returns: {
    dest_state: '`absent`, `archive`, `compress`, or `incomplete` if some paths were missing.',
    archived: 'What went in.',
    missing: 'The paths that do not exist.',
    arcroot: "The directory at which the members' names start.",
    'expanded_paths, expanded_exclude_paths': 'The two lists, with their patterns expanded.',
    ...FILE_RETURNS,
  },
  async *plan(options, task) {
    const { format, remove } = options;
    const expanded_paths = expand(options.path);
    const expanded_exclude_paths = expand(options.exclude_path);
    const excluded = new Set(expanded_exclude_paths.map((path) => resolve(path)));
    const paths = expanded_paths.filter((path) => !excluded.has(resolve(path)));
    const [first] = paths;
    if (first === undefined && !(remove && options.dest && statOf(options.dest))) {
      throw new MissingFailure('Error, no source paths were found', {
        expanded_paths,
        expanded_exclude_paths,
      });
    }
    const several =
      options.force_archive ||
      options.path.some(hasGlob) ||
      paths.length > 1 ||
      statOf(first ?? '')?.isDirectory() === true;
    const dest = options.dest ?? (several ? undefined : `${first}.${format}`);
    if (dest === undefined)
      throw new ModuleFailure('Error, must specify "dest" when archiving multiple files or trees');
    if (remove && paths.some((path) => isInside(resolve(dest), resolve(path)))) {
      throw new ModuleFailure(
        'Error, created archive can not be contained in source paths when remove=true',
      );
    }
    const arcroot = commonFolder(paths);
    const missing = paths.filter((path) => !lstatOf(path));
    const members = membersOf(paths, arcroot, dest, options.exclusion_patterns);
    const archived = members.map(({ path }) => path);
    const isArchive = several || format === 'tar';
    const fields = { dest, arcroot, missing, expanded_paths, expanded_exclude_paths };
    // Once `remove` has taken the sources, the archive is the only copy: it must not be replaced by
    // an empty one.
    const spent = remove && statOf(dest) && members.every(({ info }) => info.isDirectory());
    if (spent || missing.length === paths.length || (members.length === 0 && !several)) {
      if (!statOf(dest)) return { ...fields, archived: [], dest_state: 'absent' };
      yield* ensureAttributes(task, dest, options);
      const dest_state = /\.(tar(\.\w+)?|tgz|tbz2|zip)$/i.test(dest) ? 'archive' : 'compress';
      return { ...fields, archived: [], dest_state, ...fileFields(dest) };
    }
    if (remove && isArchive && statOf(dest)) await refuseToDrop(task, dest, missing, arcroot);
    yield* write(task, members, dest, isArchive, options);
    if (remove)
      yield* removeSources(task, [
        ...archived.toReversed(),
        ...paths.filter((path) => lstatOf(path)?.isDirectory()),
      ]);
    const stateIfComplete = isArchive ? 'archive' : 'compress';
    const dest_state = missing.length > 0 ? 'incomplete' : stateIfComplete;
    return { ...fields, archived, dest_state, ...fileFields(dest) };
  },
});
