import { namesIn, peek } from '../../../facts/read.ts';
import { isPlanned, listFolder, statOf } from '../../../host/files.ts';
import { plannedUnit, planUnit, type PlannedUnit } from '../../../host/overlay/units.ts';
import { isExecutable, type ProgramResult } from '../../../host/programs.ts';
import { sleep } from '../../../host/sleep.ts';
import type { Undo } from '../../../host/undo.ts';
import { quoteShellWord, splitShellWords } from '../../../values/shell-words.ts';
import { runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { actionFor, type Action, type State } from './service-options.ts';
import { isAgent, undoAction } from './service-undo.ts';

export const INIT_SCRIPTS = '/etc/init.d';
const OPENRC_CRASHED = 32;

export function hasInitScript(name: string): boolean {
  const info = name.includes('/') ? undefined : statOf(`${INIT_SCRIPTS}/${name}`);
  return info !== undefined && info.isFile() && (info.mode & 0o111) !== 0;
}

/** What a dry run would have made of a script's service. systemd knows it by the same name. */
export function plannedScript(name: string): PlannedUnit {
  return plannedUnit('system', `${name}.service`);
}

export function planScript(name: string, state: PlannedUnit): void {
  planUnit('system', `${name}.service`, state);
}

/** The letter of a script's link in a runlevel: S starts it, and K stops it. */
export function runlevelLink(name: string, level: string): string | undefined {
  const links = [`/etc/rc${level}.d`, `${INIT_SCRIPTS}/rc${level}.d`].flatMap(listFolder);
  return links.find((link) => /^[SK]\d\d/.test(link) && link.slice(3) === name)?.[0];
}

export function isEnabledInRunlevel(
  name: string,
  levels: readonly string[] = ['S', '2', '3', '4', '5'],
): boolean {
  return levels.some((level) => runlevelLink(name, level) === 'S');
}

function isProcessRunning(pattern: string): boolean {
  return namesIn('/proc')
    .filter((pid) => /^\d+$/.test(pid) && Number(pid) !== process.pid)
    .some((pid) => peek(`/proc/${pid}/cmdline`)?.replaceAll('\0', ' ').includes(pattern));
}

/** Old scripts exit with 0 whatever they find, and say it only in words. */
export function saysRunning({ rc, stdout }: ProgramResult, name: string): boolean {
  const said = stdout.trim().toLowerCase().replaceAll(name.toLowerCase(), '');
  return (
    rc === 0 &&
    (said.includes('\n') || !/stop|is dead|dead but|not running|could not access pid/.test(said))
  );
}

export interface ScriptControl {
  name: string;
  /** The command that takes `start`, `stop` or `status`. */
  command: readonly string[];
  state: State;
  pattern?: string;
  arguments?: string;
  /** Seconds between stop and start. With it, a restart is those two. */
  sleep?: number;
  /** The script may have no `reload`. */
  reloadByRestart?: boolean;
}

function undoOf(
  verb: Action | 'zap',
  { name, command, arguments: extra = '' }: ScriptControl,
): Undo | undefined {
  if (verb === 'zap') return { reversals: [] };
  if (isAgent(name)) return undefined;
  const opposite = { start: 'stop', stop: 'start', restart: 'restart', reload: 'reload' }[verb];
  const argv = [...command, opposite, ...splitShellWords(extra)];
  // A script has no restart that leaves a stopped service alone.
  const ifRunning = [
    'sh',
    '-c',
    `! ${command.map(quoteShellWord).join(' ')} status || exec "$@"`,
    'sh',
    ...argv,
  ];
  const reversal = undoAction(name, verb, [{ argv: opposite === verb ? ifRunning : argv }]);
  return { reversals: [{ ...reversal, isPublic: extra === '' }] };
}

/**
 * Brings a script's service to a state. It gives the last program's result, or undefined if none
 * was needed.
 */
export async function* controlScript(
  task: Task,
  control: ScriptControl,
): Plan<ProgramResult | undefined> {
  const { name, command, pattern, sleep: seconds } = control;
  const extra = splitShellWords(control.arguments ?? '');
  function* run(verb: Action | 'zap'): SyncPlan<ProgramResult> {
    const options = {
      description: `${verb} ${name}`,
      cwd: '/',
      mayFail: true,
      undo: undoOf(verb, control),
    };
    const done = yield* runCommand(task, [...command, verb, ...extra], options);
    if (done.rc !== 0) throw new ModuleFailure(`Failed to ${verb} service: ${name}`, { ...done });
    return done;
  }
  const script = `${INIT_SCRIPTS}/${name}`;
  const isYetToCome = isPlanned(script) && !isExecutable(script);
  const planned = plannedScript(name).active ?? (isYetToCome ? false : undefined);
  const status =
    pattern || planned !== undefined ? undefined : await task.probe([...command, 'status']);
  const running = planned ?? (status ? saysRunning(status, name) : isProcessRunning(pattern ?? ''));
  const wanted = actionFor(control.state, running);
  if (wanted) planScript(name, { active: wanted !== 'stop' });
  // OpenRC will not start a service that has crashed until it has been told to forget it.
  if (wanted === 'start' && status?.rc === OPENRC_CRASHED) yield* run('zap');
  const action = wanted === 'reload' && control.reloadByRestart ? 'restart' : wanted;
  if (action !== 'restart' || seconds === undefined) return action && (yield* run(action));
  yield* run('stop');
  if (!task.checkMode) await sleep(seconds * 1000, task.signal);
  return yield* run('start');
}
