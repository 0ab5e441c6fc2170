// The jobs of cron and anacron: crontabs, /etc/cron.d, and the scripts of /etc/cron.hourly and its
// like.
import { basename, dirname, join } from 'node:path';
import type { User } from '../../../host/accounts.ts';
import { findProgram, runProgramSync } from '../../../host/programs.ts';
import { parseEnvironmentFile } from '../../../settings/environment-file.ts';
import { formatPosition, type Position } from '../../../values/errors.ts';
import type { Machine } from '../machine.ts';
import { Follower } from '../shell/follow.ts';
import { ShellState, type Field } from '../shell/state.ts';
import { seemsToPull, Trace } from '../shell/trace.ts';
import type { Job, When } from './job.ts';

interface Entry {
  readonly position: Position;
  readonly line: string;
  readonly when: When;
  readonly user: User;
  readonly command: string;
  readonly variables: Readonly<Record<string, string>>;
}

/** Debian's, SUSE's and Red Hat's. */
const SPOOLS = ['/var/spool/cron/crontabs', '/var/spool/cron/tabs', '/var/spool/cron'];
const ANACRONTAB = '/etc/anacrontab';
const PERIODS = ['hourly', 'daily', 'weekly', 'monthly'];
const DAY_MS = 86_400_000;

const VARIABLE = /^\s*["']?(\w+)["']?\s*=\s*(["']?)(.*?)\2\s*$/;
const TIMES = /^\s*-?(@\w+|(?:\S+\s+){4}\S+)\s+(.*)$/s;
const ANACRON_ENTRY = /^\s*(@\w+|\d+)\s+\d+\s+\S+\s+(.*)$/s;

/** Stands for the crontab of a user who is not root, and so can reach it only through `crontab`. */
export const OWN_CRONTAB = 'crontab';

export function isInSpool(file: string): boolean {
  return file === OWN_CRONTAB || SPOOLS.includes(dirname(file));
}

export function readOwnCrontab(): string {
  return findProgram('crontab') === undefined ? '' : runProgramSync(['crontab', '-l']).stdout;
}

function whenOf(times: string): When {
  if (times === '@reboot') return { kind: 'boot' };
  if (/^\d+$/.test(times)) return { kind: 'every', ms: Number(times) * DAY_MS };
  return { kind: 'cron', expression: times.replace(/\s+/g, ' ') };
}

/** With no `owner`, each line names its user. */
function entriesOf(machine: Machine, file: string, text: string, owner?: User): Entry[] {
  let variables: Record<string, string> = {};
  return text.split('\n').flatMap((line, at) => {
    const [, name, , value = ''] = VARIABLE.exec(line) ?? [];
    if (name !== undefined) variables = { ...variables, [name]: value };
    if (name !== undefined || /^\s*#/.test(line)) return [];
    const [, times, rest = ''] = (file === ANACRONTAB ? ANACRON_ENTRY : TIMES).exec(line) ?? [];
    const [, named = '', afterName = ''] = /^(\S+)\s+(.*)$/s.exec(rest) ?? [];
    const user = owner ?? machine.user(named);
    // cron does not run such a line either.
    if (times === undefined || !user) return [];
    const when: When = variables.CRON_TZ
      ? { kind: 'unknown', text: `${times} in ${variables.CRON_TZ}` }
      : whenOf(times);
    const position = { file, line: at + 1 };
    return [{ position, line, when, user, command: owner ? rest : afterName, variables }];
  });
}

/** The files of a folder that cron and run-parts read. Debian's pass over any name with a dot. */
function activeFiles(machine: Machine, folder: string): string[] {
  const ignored = machine.stat('/etc/debian_version')
    ? /[^\w-]/
    : /^[.#]|[~,]$|\.(rpm(save|orig|new)|swp|cfsaved)$/;
  return machine.list(folder).flatMap((name) => (ignored.test(name) ? [] : join(folder, name)));
}

function allEntries(machine: Machine): Entry[] {
  const inFile = (file: string, owner?: User): Entry[] =>
    entriesOf(machine, file, machine.read(file) ?? '', owner);
  const system = ['/etc/crontab', ...activeFiles(machine, '/etc/cron.d')];
  const entries = system.flatMap((file) => inFile(file));
  entries.push(...inFile(ANACRONTAB, machine.rootUser));
  const caller = machine.isImage ? undefined : machine.user(process.geteuid?.() ?? 0);
  if (caller && caller.uid !== 0)
    return [...entries, ...entriesOf(machine, OWN_CRONTAB, readOwnCrontab(), caller)];
  for (const file of SPOOLS.flatMap((spool) =>
    machine.list(spool).map((name) => join(spool, name)),
  )) {
    const owner = machine.user(basename(file));
    if (owner) entries.push(...inFile(file, owner));
  }
  return entries;
}

function follow(machine: Machine, entry: Entry, argv: Field[]): Trace {
  const { user, position, variables } = entry;
  const trace = new Trace(machine);
  const state = ShellState.of(user, { text: variables.HOME ?? user.home });
  // Not every cron sets it.
  state.variables.delete('USER');
  // PAM gives these to cron's jobs, and nothing gives them to a service.
  const text = (machine.read('/etc/environment') ?? '').replace(/^export +/gm, '');
  for (const [name, value] of Object.entries({ ...parseEnvironmentFile(text), ...variables }))
    state.export(name, { text: value });
  if (variables.MAILTO)
    trace.notes.add(`no mail goes to ${variables.MAILTO}: set 'alerts' to hear of failures`);
  new Follower(trace).programs.follow(argv, { state, position, depth: 0, escalations: [] });
  return trace;
}

function lineJob(machine: Machine, entry: Entry): Job {
  const { position, line, when, user, variables } = entry;
  const { file } = position;
  // cron gives what follows a bare % to the command as its input.
  const [command = '', input] =
    file === ANACRONTAB ? [entry.command] : entry.command.split(/(?<!\\)%/);
  const argv = [variables.SHELL ?? 'sh', '-c', command.replaceAll('\\%', '%')];
  const trace = follow(
    machine,
    entry,
    argv.map((text) => ({ text })),
  );
  const isCut = input !== undefined && !/\s#/.test(command);
  if (isCut && (trace.pulls.length > 0 || seemsToPull(entry.command)))
    trace.doubts.unshift({
      text: 'cron ends the command at its first %, unless that is \\%',
      position,
    });
  if (line.endsWith('\r') && trace.pulls.length > 0)
    trace.doubts.push({ text: 'cron takes the CR at its end for part of the command', position });
  const place = formatPosition(position);
  const off = { kind: 'line', place, owner: user.name, file, line } as const;
  return { place, position, text: line.trim(), when: [when], switch: off, trace };
}

/** The folders whose scripts are run, each with the entry that runs them. */
function scriptFolders(machine: Machine, entries: readonly Entry[]): Map<string, Entry> {
  const folders = new Map<string, Entry>();
  for (const period of PERIODS) {
    const position = { file: `/etc/cron.${period}` };
    const when = whenOf(`@${period}`);
    const entry = { position, when, user: machine.rootUser, line: '', command: '', variables: {} };
    folders.set(position.file, entry);
  }
  // A user's crontab could name any folder, and have root rename a script in it.
  for (const entry of entries.filter(({ position }) => !isInSpool(position.file))) {
    const [, folder] = /\brun-parts(?: +-\S+)* +(\/[\w./-]*\w)/.exec(entry.command) ?? [];
    if (folder !== undefined) folders.set(folder, entry);
  }
  return folders;
}

function scriptJob(machine: Machine, file: string, entry: Entry): Job {
  const position = { file };
  const trace = follow(machine, { ...entry, position }, [{ text: file }]);
  const off = { kind: 'script', place: file, owner: entry.user.name, file } as const;
  return { place: file, position, text: '', when: [entry.when], switch: off, trace };
}

export function cronJobs(machine: Machine): Job[] {
  const entries = allEntries(machine);
  const scripts = [...scriptFolders(machine, entries)].flatMap(([folder, entry]) =>
    activeFiles(machine, folder)
      .filter((file) => machine.isExecutable(file))
      .map((file) => scriptJob(machine, file, entry)),
  );
  return [...entries.map((entry) => lineJob(machine, entry)), ...scripts];
}
