// The tasks that give a host a cron job or a unit for ansible-pull, which would run beside kedge.
import { basename } from 'node:path';
import { attempt } from '../facts/read.ts';
import { readText, statOf } from '../host/files.ts';
import { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { filesUnder, type Layout } from './layout.ts';
import { peekYaml } from './peek.ts';

export const PULL_JOB_WARNING =
  'this installs a job for ansible-pull, which would run beside kedge';
export const PULL_JOB_HINT = 'Give the task "when: kedge_version is not defined".';

const CALL = /^[^#\n]*ansible-pull["']?(?:\s+[-\\${]|[ \t]+\S.*\s(?:-U|--url))/m;
const CRON = /^(ansible\.(builtin|legacy)\.)?cron$/;
const WRITES_FILE = /^(ansible\.(builtin|legacy)\.)?(copy|template|file|lineinfile|blockinfile)$/;
const STARTS_UNIT = /^(ansible\.(builtin|legacy)\.)?(service|systemd(_service)?)$/;
const STARTS = /\bstate=(re)?started\b|\benabled=(true|yes)\b/i;
const PULL_UNIT = /ansible[-_]pull[\w@-]*\.(timer|service)\b/;
const JOB_FOLDER = /\/(cron(\.\w+)?\/|(ana)?crontab\b|systemd\/(system|user))/;
const REMOVES = /\bstate=absent\b|\bdisabled=(true|yes)\b/i;
const LISTS = [
  'tasks',
  'pre_tasks',
  'post_tasks',
  'handlers',
  'roles',
  'block',
  'rescue',
  'always',
];
const LARGEST_FILE = 1 << 20;

interface Entry {
  readonly source: Dict;
  readonly position: Position;
  /** Whether it, or a block around it, speaks of kedge_version. */
  readonly isGuarded: boolean;
}

/** Every text in a value, a line each, with KEY= before that of a mapping. */
function textOf(value: Value | undefined): string {
  if (Array.isArray(value)) return value.map(textOf).join('\n');
  if (!(value instanceof Dict)) return attempt(() => str(value ?? '')) ?? '';
  return [...value].map(([key, item]) => `${str(key)}=${textOf(item)}`).join('\n');
}

function ownText(source: Dict, leftOut: readonly string[]): string {
  return textOf(new Dict([...source].filter(([key]) => !leftOut.includes(str(key)))));
}

function entriesIn(list: Value | undefined, file: string, isInGuard: boolean): Entry[] {
  if (!Array.isArray(list)) return [];
  return list.flatMap((source, at) => {
    if (!(source instanceof Dict)) return [];
    const isGuarded = isInGuard || ownText(source, LISTS).includes('kedge_version');
    const inner = LISTS.flatMap((key) => entriesIn(source.get(key), file, isGuarded));
    return [{ source, isGuarded, position: positionOf(list, at) ?? { file, line: 1 } }, ...inner];
  });
}

function mentions(text: string, name: string): boolean {
  return text.split(/[^\w.-]+/).includes(name);
}

/** What a task would mention to get at a call: a script, a template or a variable that has one. */
function carriersOf(files: readonly string[], entries: readonly Entry[]): string[] {
  const carriers = files.flatMap((file) => {
    const data = /\.ya?ml$/.test(file) ? peekYaml(file) : undefined;
    if (!(data instanceof Dict)) return Array.isArray(data) ? [] : [basename(file)];
    return [...data].flatMap(([name, value]) => (CALL.test(textOf(value)) ? [str(name)] : []));
  });
  const installed = entries.flatMap(({ source }) => {
    const text = ownText(source, LISTS);
    const [, dest] = /\bdest=((?:\{\{.*?\}\}|\S)+)/.exec(text) ?? [];
    const carries = CALL.test(text) || carriers.some((name) => mentions(text, name));
    return dest !== undefined && carries && !JOB_FOLDER.test(dest) ? [basename(dest)] : [];
  });
  return [...carriers, ...installed];
}

function installsJob({ source }: Entry, carriers: readonly string[]): boolean {
  const modules = source.keys().map(str);
  const text = ownText(source, [...LISTS, 'name', 'tags', 'notify']);
  const isForJob =
    modules.some((name) => CRON.test(name)) ||
    (modules.some((name) => WRITES_FILE.test(name)) && JOB_FOLDER.test(text));
  if (!isForJob || REMOVES.test(text)) return false;
  return CALL.test(text) || PULL_UNIT.test(text) || carriers.some((name) => mentions(text, name));
}

/**
 * To enable the timer again is enough to bring it back. `installing` are the tasks that write
 * units.
 */
function startsJob({ source, position }: Entry, installing: readonly Entry[]): boolean {
  const text = ownText(source, [...LISTS, 'name', 'tags', 'notify']);
  if (!source.keys().some((key) => STARTS_UNIT.test(str(key))) || !STARTS.test(text)) return false;
  const written = installing.map((entry) => ownText(entry.source, LISTS)).join('\n');
  const units = written.match(/[\w@-]+(?=\.service\b)/g) ?? [];
  const isBeside = installing.some((entry) => entry.position.file === position.file);
  // A timer whose name is computed is known only by its neighbours.
  if (isBeside && /\}\}[\w@-]*\.timer\b/.test(text)) return true;
  return PULL_UNIT.test(text) || units.some((unit) => mentions(text, `${unit}.timer`));
}

/** A guard on an include or a role stands for all its tasks. */
function isIncludedUnderGuard({ position: { file } }: Entry, entries: readonly Entry[]): boolean {
  const role = /\/roles\/([^/]+)\//.exec(file)?.[1];
  return entries.some(({ source, isGuarded }) => {
    const includes = source
      .keys()
      .map(str)
      .filter((key) => /(^|\.|_)(role|playbook|tasks|include)$/.test(key));
    const text = isGuarded ? includes.map((key) => textOf(source.get(key))).join('\n') : '';
    return mentions(text, basename(file)) || (role !== undefined && mentions(text, role));
  });
}

/** It goes by the text of the tasks, and evaluates nothing. */
export function findPullJobTasks(root: string, { playbooks, yaml }: Layout): Position[] {
  const withCall = filesUnder(root).filter((file) => {
    if (/\.(md|rst|txt|adoc)$/i.test(file) || (statOf(file)?.size ?? 0) > LARGEST_FILE)
      return false;
    const text = attempt(() => readText(file)) ?? '';
    return (
      text.includes('ansible-pull') &&
      CALL.test(text.replace(/ansible-pull["']?\s*\n\s*/g, 'ansible-pull '))
    );
  });
  if (withCall.length === 0) return [];
  const entries = [...playbooks, ...yaml].flatMap((file) => entriesIn(peekYaml(file), file, false));
  const carriers = carriersOf(withCall, entries);
  const installing = entries.filter((entry) => installsJob(entry, carriers));
  return entries
    .filter((entry) => installing.includes(entry) || startsJob(entry, installing))
    .filter((entry) => !entry.isGuarded && !isIncludedUnderGuard(entry, entries))
    .map(({ position }) => position);
}
