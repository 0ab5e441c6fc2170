// A task may reboot the host. That ends the run and starts another, so without a cap it could loop.
import type { TaskInfo } from '../engine/events.ts';
import type { OwedHandler } from '../engine/run-types.ts';
import { bootId } from '../host/process-identity.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { shortCommit } from '../report/text.ts';
import { KedgeError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import type { State } from './state.ts';

/** Only a command that is sure to reboot: one that tests something first may run for ever without doing so. */
const PREAMBLE = /^(\s|\(|sleep \S+?\s*(;|&&|\n)|(sudo|nohup|exec) )*/;
const REBOOT_COMMAND = /^(\S*\/)?(reboot|systemctl( -\S+)* reboot|shutdown( [^\s;&|]+)* (-r|--reboot))(?=[\s;&)]|$)/;
const MOST_CUT_SHORT = 5;
const HINT = 'Make the task conditional and push a new commit, or raise max_reboots.';
/** After too many runs that the host did not survive, the next is held off for this long. */
const HOLD_OFF_MS = 3_600_000;

function countOf({ reboots }: State, commit: string): number {
  return reboots?.commit === commit ? reboots.count : 0;
}

export function isReboot(step: StepNotice): boolean {
  if ('description' in step && step.description.startsWith('reboot')) return true;
  if (step.kind !== 'command') return false;
  const line = step.argv[1] === '-c' ? (step.argv[2] ?? '') : step.argv.join(' ');
  return REBOOT_COMMAND.test(line.replace(PREAMBLE, ''));
}

/** Counts a reboot that is about to happen, or throws if the commit has had its share. */
export function countReboot({ settings, stored: { state } }: Attempt, commit: string): void {
  const count = countOf(state, commit);
  if (count >= settings.maxReboots) {
    const done = `has rebooted this host ${count} times without a run that needed no reboot`;
    throw new KedgeError(`Refusing to reboot: the commit ${shortCommit(commit)} ${done}.`, { hint: HINT });
  }
  state.reboots = { commit, count: count + 1 };
  if (state.tried) state.tried.boot = undefined;
}

/** A handler that ends the run is never seen to finish. If it stayed owed, it would run again at every start. */
export function forgive({ stored: { state } }: Attempt, { pays = [] }: TaskInfo): void {
  const isPaid = (owed: OwedHandler): boolean =>
    pays.some(({ host, play, name }) => host === owed.host && play === owed.play && name === owed.name);
  state.owed = state.owed.filter((owed) => !isPaid(owed));
}

/** A handler may end the run in a way that no step announces, as from a script. It is not run for ever. */
export function countHandlerStart(attempt: Attempt, task: TaskInfo): void {
  const { state } = attempt.stored;
  const count = state.paying?.handler === task.name ? state.paying.count : 0;
  state.paying = { handler: task.name, count: count + 1 };
  if (count < MOST_CUT_SHORT) return;
  forgive(attempt, task);
  attempt.warn(`The handler '${task.name}' was cut short ${count} times in a row. This is the last time that it runs`);
}

/** Counts a reboot that no step announced, as one from a script. Throws while too many of those hold the commit off. */
export function checkUnannouncedReboots({ settings, options, stored: { state } }: Attempt, commit: string): void {
  const { tried } = state;
  if (tried?.commit !== commit || tried.status !== 'running') return;
  if (tried.boot !== undefined && tried.boot !== bootId()) {
    state.reboots = { commit, count: countOf(state, commit) + 1 };
    tried.boot = undefined;
  }
  const count = countOf(state, commit);
  if (count <= settings.maxReboots || options.trigger === 'manual' || Date.now() >= tried.time + HOLD_OFF_MS) return;
  state.retryAt = tried.time + HOLD_OFF_MS;
  const fact = `The host went down in each of the last ${count} runs of the commit ${shortCommit(commit)}`;
  throw new KedgeError(`${fact}, so the next is put off for an hour`, { hint: HINT });
}
