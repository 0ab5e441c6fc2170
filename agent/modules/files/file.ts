import { constants, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { isFileChange } from '../../host/changes.ts';
import { chunksOf } from '../../host/content.ts';
import { propertyDifference } from '../../host/differences.ts';
import {
  childPath,
  isInside,
  isSameFile,
  lstatOf,
  mayAccess,
  realPath,
  statOf,
  trimSlashes,
  walkTree,
} from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { strptime } from '../../values/time/strptime.ts';
import { localEpoch } from '../../values/time/zone.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { lacksAttributes, warnOfFutureAccounts, withAccountIds } from '../kit/file-attributes.ts';
import { FILE_OPTIONS, FILE_RETURNS, type FileOptions } from '../kit/file-options.ts';
import {
  ensureAbsent,
  ensureAttributes,
  ensureDirectory,
  ensureFile,
  fieldsIfRead,
  fileFields,
  stateOf,
} from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { ensureHardLink, ensureSymbolicLink } from './support/links.ts';
import { watchPlan } from './support/watch-plan.ts';

const TIME_FORMAT = {
  type: 'str',
  default: '%Y%m%d%H%M.%S',
  doc: 'How that time is written, for strptime.',
} as const;
const TIME_DOC =
  '`now`, `preserve` or a local time. The default is `now` for `touch`, otherwise `preserve`.';

const OPTIONS = {
  path: { type: 'path', required: true, aliases: ['dest', 'name'], doc: 'The path to manage.' },
  state: {
    type: 'str',
    choices: ['absent', 'directory', 'file', 'hard', 'link', 'touch'],
    doc:
      'What the path should be; by default, what it is. ' +
      '`file` never creates one, and `absent` removes a whole tree.',
  },
  src: {
    type: 'path',
    doc: 'What a link points to. A relative path starts at the folder of the link.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: 'Link to what is missing, or in place of a file or an empty directory.',
  },
  follow: {
    type: 'bool',
    default: true,
    doc:
      'Set attributes on what a symbolic link leads to. ' +
      '`recurse` leaves the tree through a link only if this is given.',
  },
  recurse: {
    type: 'bool',
    default: false,
    doc: 'Set the attributes on everything in a directory too.',
  },
  access_time: { type: 'str', doc: `The access time: ${TIME_DOC}` },
  access_time_format: TIME_FORMAT,
  modification_time: { type: 'str', doc: `The modification time: ${TIME_DOC}` },
  modification_time_format: TIME_FORMAT,
  ...FILE_OPTIONS,
  _diff_peek: {
    type: 'raw',
    doc: "For Ansible's own plugins: change nothing, and return `appears_binary`.",
  },
} as const;

type Given = OptionValues<typeof OPTIONS> & {
  /** The task itself says `follow: true`. */
  leavesTree?: boolean;
};

function parseTime(text: string, format: string, now: number): number | undefined {
  if (text === 'preserve') return undefined;
  if (text === 'now') return now;
  try {
    return localEpoch(strptime(text, format).fields);
  } catch {
    throw new ModuleFailure(
      `Error while obtaining timestamp for time ${text} using format ${format}`,
    );
  }
}

function withTimes(given: Given): Given & FileOptions {
  const fallback = given.state === 'touch' ? 'now' : 'preserve';
  const now = Date.now() / 1000;
  const atime = parseTime(given.access_time ?? fallback, given.access_time_format, now);
  const mtime = parseTime(given.modification_time ?? fallback, given.modification_time_format, now);
  return (atime ?? mtime) === undefined ? given : { ...given, atime, mtime };
}

/** A link may lead where this user cannot look. */
function reachable(link: string): Stats | undefined {
  return mayAccess(link, constants.F_OK) ? statOf(link) : undefined;
}

function* ensureTree(
  task: Task,
  folder: string,
  options: Given & FileOptions,
  seen: Set<string>,
): SyncPlan {
  const real = realPath(folder);
  if (seen.has(real)) return;
  seen.add(real);
  const leftAlone: string[] = [];
  for (const { path, info } of walkTree(folder)) {
    // In a folder that is in use, such as a cache, a file may be gone by now.
    if (!lstatOf(path)) continue;
    yield* ensureAttributes(task, path, { ...options, follow: false });
    const target = options.follow && info.isSymbolicLink() ? reachable(path) : undefined;
    // What lies inside the tree has its own turn.
    if (!target || isInside(realPath(path), real)) continue;
    if (options.leavesTree) {
      yield* ensureAttributes(task, path, options);
      if (target.isDirectory()) yield* ensureTree(task, path, options, seen);
    } else if (lacksAttributes(task, path, options)) {
      leftAlone.push(path);
    }
  }
  if (leftAlone.length === 0) return;
  const others = leftAlone.length > 1 ? ` and ${leftAlone.length - 1} more` : '';
  task.warn(
    `recurse left alone what is outside ${folder}, behind the link ${leftAlone[0]}${others}. Ansible would change it. ` +
      'Say `follow: true` for that, or `follow: false` for no warning.',
  );
}

function* ensureExistingFile(task: Task, given: string, options: FileOptions): SyncPlan<Fields> {
  const path = options.follow && lstatOf(given)?.isSymbolicLink() ? realPath(given) : given;
  const state = stateOf(lstatOf(path));
  if (state !== 'file' && state !== 'hard') {
    const Failure = state === 'absent' ? MissingFailure : ModuleFailure;
    throw new Failure(`file (${path}) is ${state}, cannot continue`, {
      path,
      state,
      ...fileFields(path),
    });
  }
  yield* ensureAttributes(task, given, options);
  return { path, ...fieldsIfRead(task, path) };
}

function* touch(task: Task, path: string, options: FileOptions): SyncPlan {
  const info = options.follow ? statOf(path) : lstatOf(path);
  const user = process.geteuid?.();
  if (!info) {
    yield* ensureFile(task, path, '', { ...options, inherits: true });
  } else if (
    user !== 0 &&
    user !== info.uid &&
    options.mtime !== undefined &&
    options.mtime === options.atime
  ) {
    // Whoever may write a file may set its times to the present, but only with a call that Node
    // lacks.
    yield* runCommand(task, ['touch', '--', path], { description: `touch ${path}` });
    yield* ensureAttributes(task, path, { ...options, atime: undefined, mtime: undefined });
  } else {
    yield* ensureAttributes(task, path, options);
  }
}

function wantedState({ state, path, recurse }: Given): NonNullable<Given['state']> {
  const present = state ?? stateOf(lstatOf(path));
  if (state !== undefined || present !== 'absent') return present;
  return recurse ? 'directory' : 'file';
}

function* ensureState(task: Task, given: Given): SyncPlan<Fields> {
  const options = withTimes(given);
  const { path, src, recurse } = options;
  const state = wantedState(given);
  if (recurse && state !== 'directory') {
    throw new ModuleFailure("recurse option requires state to be 'directory'", { path });
  }
  if (src && state !== 'link' && state !== 'hard') {
    throw new ModuleFailure("src option requires state to be 'link' or 'hard'.", { path });
  }
  switch (state) {
    case 'absent':
      yield* ensureAbsent(task, path);
      return { path, state };
    case 'file':
      return yield* ensureExistingFile(task, path, options);
    case 'directory': {
      const folder = options.follow && lstatOf(path)?.isSymbolicLink() ? realPath(path) : path;
      yield* ensureDirectory(task, path, options);
      if (recurse) yield* ensureTree(task, folder, withAccountIds(options), new Set());
      return { path: folder, ...fieldsIfRead(task, folder) };
    }
    case 'touch':
      yield* touch(task, path, options);
      return { dest: path, ...fieldsIfRead(task, path) };
    case 'link':
      return yield* ensureSymbolicLink(task, trimSlashes(path), src, options);
    case 'hard': {
      const inside = src && statOf(path)?.isDirectory() && !isSameFile(statOf(path), statOf(src));
      return yield* ensureHardLink(
        task,
        inside ? childPath(path, basename(src)) : path,
        src,
        options,
      );
    }
  }
}

function appearsBinary(path: string): boolean {
  const [head] = statOf(path)?.isFile() ? chunksOf({ from: path }) : [];
  return head?.includes(0) ?? false;
}

export default defineModule({
  name: 'file',
  summary: 'Makes directories and links, removes paths, and sets owners, modes and times.',
  notes: [
    '`attributes` is compared flag by flag, so `+i` and `-i` settle. ' +
      'In Ansible they always report a change.',
    'The root directory is never removed, ' +
      'and no file is replaced by a link that would lead to itself.',
  ],
  options: OPTIONS,
  returns: {
    path: 'The path.',
    dest: 'The path, for `touch`, `link` and `hard`.',
    ...FILE_RETURNS,
  },
  prepare: (options, controller): Given => ({
    ...options,
    leavesTree: (controller.args.get('follow') ?? null) !== null,
  }),
  traits: {
    care({ state, recurse }) {
      if (recurse) return 'tree';
      return state === 'hard' ? 'content' : 'attributes';
    },
    changesUnprompted: ({ state }) => state === 'touch',
  },
  *plan(given, task) {
    const { path } = given;
    if (given._diff_peek !== undefined)
      return { path, appears_binary: appearsBinary(path), ...fileFields(path) };
    warnOfFutureAccounts(task, given);
    const diffs: Fields[] = [];
    const fields = yield* watchPlan(ensureState(task, given), {
      before(step) {
        const wanted = task.diffMode || diffs.length === 0;
        if (wanted && step.kind !== 'claim' && isFileChange(step))
          diffs.push(propertyDifference(step, task.diffMode));
      },
    });
    // As in Ansible, the result has a `diff` with or without --diff, and even if nothing changes.
    return Object.assign(fields, {
      diff: diffs.length > 1 ? diffs : (diffs[0] ?? { before: { path }, after: { path } }),
    });
  },
});
