import { basename, resolve } from 'node:path';
import { childPath, isInside, listFolder, lstatOf, realPath, statOf } from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS } from '../kit/file-options.ts';
import { ensureAbsent, ensureDirectory, ensureLink, ensureParent } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';

const OPTIONS = {
  path: { type: 'path', required: true, aliases: ['dest'], doc: "The project's folder." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'finalize', 'absent', 'clean', 'query'],
    doc:
      '`query` gives the fact, `present` also makes the folders, `finalize` makes `release` the ' +
      'current one, `clean` removes old and unfinished releases, and `absent` the whole project.',
  },
  release: { type: 'str', doc: "The release's name. Default: the time, as 20260131235959." },
  releases_path: {
    type: 'str',
    default: 'releases',
    doc: 'The folder of the releases, in `path` or absolute.',
  },
  shared_path: {
    type: 'path',
    default: 'shared',
    doc: 'The folder for what they share, in `path` or absolute. Empty for none.',
  },
  current_path: {
    type: 'path',
    default: 'current',
    doc: 'The link to the current release, in `path` or absolute.',
  },
  unfinished_filename: {
    type: 'str',
    default: 'DEPLOY_UNFINISHED',
    doc: 'A release that holds this file is unfinished. `finalize` removes the file.',
  },
  clean: { type: 'bool', default: true, doc: 'Whether `finalize` cleans too.' },
  keep_releases: { type: 'int', default: 5, doc: 'How many to keep, beside `release`.' },
  ...FILE_OPTIONS,
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

interface Layout {
  releases: string;
  current: string;
  shared: string | undefined;
}

function pathIn(folder: string, name: string): string {
  return name.startsWith('/') ? name : childPath(folder, name);
}

function layoutOf({ path, releases_path, current_path, shared_path }: Wanted): Layout {
  return {
    releases: pathIn(path, releases_path),
    current: pathIn(path, current_path),
    shared: shared_path ? pathIn(path, shared_path) : undefined,
  };
}

function localTimestamp(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000);
  return local.toISOString().replace(/\D/g, '').slice(0, 14);
}

function factOf(wanted: Wanted, { releases, current, shared }: Layout): Fields {
  const release = wanted.release || localTimestamp();
  const previous = lstatOf(current) ? realPath(current) : undefined;
  return {
    project_path: wanted.path,
    current_path: current,
    releases_path: releases,
    shared_path: shared ?? null,
    previous_release: previous === undefined ? null : basename(previous),
    previous_release_path: previous ?? null,
    new_release: release,
    new_release_path: pathIn(releases, release),
    unfinished_filename: wanted.unfinished_filename,
  };
}

function checkCurrent({ current }: Layout): void {
  if (lstatOf(current)?.isSymbolicLink() === false) {
    throw new ModuleFailure(`${current} exists but is not a symbolic link`);
  }
}

function* makeFolders(task: Task, wanted: Wanted, layout: Layout): SyncPlan {
  checkCurrent(layout);
  for (const folder of [wanted.path, layout.releases, layout.shared]) {
    if (folder === undefined) continue;
    yield* ensureParent(task, folder);
    yield* ensureDirectory(task, folder, wanted);
  }
}

function* finalize(task: Task, wanted: Wanted, layout: Layout): SyncPlan {
  const { release, keep_releases, unfinished_filename } = wanted;
  if (!release) throw new ModuleFailure("'release' cannot be empty for state=finalize");
  if (keep_releases < 1) throw new ModuleFailure("'keep_releases' should be at least 1");
  checkCurrent(layout);
  const { current } = layout;
  const target = resolve(pathIn(layout.releases, release));
  const isCurrent = lstatOf(current) !== undefined && realPath(current) === realPath(target);
  if (!isCurrent && !statOf(target)) {
    if (lstatOf(current)) throw new MissingFailure(`the symlink target ${target} does not exist`);
    task.warn(`${current} will lead nowhere: there is no ${target}.`);
  }
  const marker = childPath(target, unfinished_filename);
  if (lstatOf(marker)?.isDirectory()) throw new ModuleFailure(`${marker} is a directory`);
  if (lstatOf(marker)) yield* ensureAbsent(task, marker);
  if (isCurrent) yield { kind: 'claim', path: current };
  else yield* ensureLink(task, current, target);
}

/** Removes unfinished releases, and then the oldest. What is in use stays, whatever its age. */
function* clean(task: Task, wanted: Wanted, { releases, current, shared }: Layout): SyncPlan {
  if (wanted.keep_releases < 0) throw new ModuleFailure("'keep_releases' cannot be negative");
  const inUse = [current, shared, wanted.path].flatMap((path) => (path ? realPath(path) : []));
  const found = listFolder(releases).flatMap((name) => {
    const path = childPath(releases, name);
    const info = lstatOf(path);
    if (!info?.isDirectory()) return [];
    const isUnfinished = statOf(childPath(path, wanted.unfinished_filename))?.isFile() === true;
    return { name, path, isUnfinished, changedAt: info.ctimeMs };
  });
  const oldest = found
    .filter(({ name, isUnfinished }) => !isUnfinished && name !== wanted.release)
    .reverse()
    .sort((one, other) => other.changedAt - one.changedAt)
    .slice(wanted.keep_releases);
  for (const { path } of [...found.filter(({ isUnfinished }) => isUnfinished), ...oldest]) {
    const isInUse = inUse.some((used) => isInside(used, realPath(path)));
    if (isInUse) task.warn(`${path} is in use, and so is not removed.`);
    else yield* ensureAbsent(task, path);
  }
}

export default defineModule({
  name: 'deploy_helper',
  collection: 'community.general',
  summary: "Keeps a project's folders of releases, and the link to the current one.",
  notes: ['Cleaning never removes the current release or the shared folder. Ansible may.'],
  options: OPTIONS,
  rules: { requiredIf: [['state', 'finalize', ['release']]] },
  returns: {
    state: 'As given.',
    'ansible_facts.deploy_helper':
      'For `query` and `present`: `project_path`, `current_path`, `releases_path`, `shared_path`, ' +
      '`previous_release`, `previous_release_path`, `new_release`, `new_release_path` and ' +
      '`unfinished_filename`.',
  },
  traits: {
    care: ({ state }) => (state === 'present' ? 'attributes' : 'content'),
    changesUnprompted: ({ state }) => state === 'finalize' || state === 'clean',
  },
  *plan(wanted, task) {
    const { path, state } = wanted;
    if (path === '') throw new ModuleFailure("'path' is empty");
    const layout = layoutOf(wanted);
    if (state === 'absent') {
      if (lstatOf(path)?.isDirectory() === false) {
        throw new ModuleFailure(`${path} exists but is not a directory`);
      }
      yield* ensureAbsent(task, path);
      return { state, ansible_facts: { deploy_helper: [] } };
    }
    if (state === 'query' || state === 'present') {
      const fact = factOf(wanted, layout);
      if (state === 'present') yield* makeFolders(task, wanted, layout);
      return { state, ansible_facts: { deploy_helper: fact } };
    }
    if (state === 'finalize') yield* finalize(task, wanted, layout);
    if (state === 'clean' || wanted.clean) yield* clean(task, wanted, layout);
    return { state };
  },
});
