import { lstatOf, statOf } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import {
  readLinkGroup,
  selectedPath,
  type Choice,
  type Follower,
} from './support/alternatives-record.ts';

const DEFAULT_PRIORITY = 50;

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The name of the link group, such as `editor`.' },
  path: { type: 'path', doc: 'The program that is one of its choices.' },
  family: {
    type: 'str',
    doc: "The choice's family, on Red Hat's systems. It can stand in for `path`.",
  },
  link: { type: 'path', doc: 'The link that people run. It is needed for a new group.' },
  priority: {
    type: 'int',
    doc: `The highest is chosen in automatic mode. Default for a new one: ${DEFAULT_PRIORITY}.`,
  },
  state: {
    type: 'str',
    default: 'selected',
    choices: ['present', 'selected', 'auto', 'absent'],
    doc:
      '`present` registers the choice, `selected` also picks it, ' +
      'and `auto` also lets the priorities pick.',
  },
  subcommands: {
    type: 'list',
    elements: 'dict',
    aliases: ['slaves'],
    doc: 'Links that follow the choice, such as its manual page.',
    options: {
      name: { type: 'str', required: true, doc: "The follower's name." },
      link: { type: 'path', required: true, doc: 'Its link.' },
      path: { type: 'path', required: true, doc: 'What it leads to.' },
    },
  },
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

function followerArguments(followers: readonly Follower[]): string[] {
  const sorted = followers.toSorted((one, other) => (one.name < other.name ? -1 : 1));
  return sorted.flatMap(({ link, name, path }) => ['--slave', link, name, path]);
}

/** The arguments that register the choice, unless it is registered so already. */
function installation(
  wanted: Wanted,
  link: string | undefined,
  old: Choice | undefined,
  oldLink?: string,
): string[] | undefined {
  const { name, path, priority = old?.priority ?? DEFAULT_PRIORITY, family = old?.family } = wanted;
  const followers = followerArguments(
    wanted.subcommands?.length ? wanted.subcommands : (old?.followers ?? []),
  );
  const isSame =
    old?.priority === priority &&
    old.family === family &&
    followerArguments(old.followers).join() === followers.join();
  if ((isSame && link === oldLink) || path === undefined) return undefined;
  if (link === undefined)
    throw new ModuleFailure(
      'Needed to install the alternative, but unable to do so as we are missing the link',
    );
  return [
    '--install',
    link,
    name,
    path,
    String(priority),
    ...(family ? ['--family', family] : []),
    ...followers,
  ];
}

function* update(task: Task, args: readonly string[], description: string): SyncPlan<string> {
  yield* runCommand(task, ['update-alternatives', ...args], { description });
  return `${description.charAt(0).toUpperCase()}${description.slice(1)}.`;
}

export default defineModule({
  name: 'alternatives',
  collection: 'community.general',
  summary: 'Registers and picks one of the programs that can stand behind a common name.',
  testedWith: "Debian's update-alternatives; not Red Hat's",
  notes: ['A choice keeps its followers where `subcommands` is not given.'],
  options: OPTIONS,
  rules: { requiredOneOf: [['path', 'family']] },
  returns: { msg: 'What was done.' },
  *plan(wanted, task) {
    const { name, state, family } = wanted;
    const group = readLinkGroup(name);
    const fitting = group?.choices.filter((choice) =>
      wanted.path ? choice.path === wanted.path : choice.family === family,
    );
    const old = fitting?.find((choice) => choice.path === selectedPath(name)) ?? fitting?.[0];
    const path = wanted.path ?? old?.path;
    const what = `alternative '${path}' for '${name}'`;
    if (state === 'absent')
      return {
        msg: old ? yield* update(task, ['--remove', name, old.path], `remove ${what}`) : '',
      };
    if (path === undefined)
      throw new ModuleFailure(`No alternative for '${name}' is of the family ${family}`);
    if (!task.checkMode && !statOf(path))
      throw new ModuleFailure(`Specified path ${path} does not exist`);
    const isSelected =
      selectedPath(name) === path && group !== undefined && lstatOf(group.link) !== undefined;
    // In check mode, an earlier task may be the one that makes the group.
    const install = installation(
      wanted,
      wanted.link ?? group?.link ?? (task.checkMode ? '' : undefined),
      old,
      group?.link,
    );
    const done = [];
    if (install) done.push(yield* update(task, install, `install ${what}`));
    if (state === 'selected' && (!isSelected || selectedPath(name) !== path)) {
      done.push(yield* update(task, ['--set', name, path], `set ${what}`));
    }
    if (state === 'auto' && group?.isManual)
      done.push(yield* update(task, ['--auto', name], `set alternative to auto for '${name}'`));
    return { msg: done.join(' ') };
  },
});
