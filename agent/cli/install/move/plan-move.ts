// Chooses the jobs that kedge is to replace, and works out the one installation that does their
// work.
import { isDeepStrictEqual } from 'node:util';
import { findProgram, runProgramSync } from '../../../host/programs.ts';
import { cronFault } from '../../../settings/cron.ts';
import { formatDuration, parseDuration } from '../../../values/duration.ts';
import { formatPosition, KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import type { Mode } from '../flags.ts';
import type { Machine } from '../machine.ts';
import type { Escalation, Remark } from '../shell/trace.ts';
import { periodOf } from './calendar.ts';
import { safeToShow } from './find.ts';
import { describeWhen, type Job, type When } from './job.ts';
import { meaningOf, type Meaning } from './meaning.ts';

export interface MoveRequest {
  /** The values of `--job`. */
  readonly places: readonly string[];
  readonly dropsExtras: boolean;
  readonly runAs: string | undefined;
  /** Undefined where no flag chooses one. */
  readonly mode: Mode | undefined;
  /** Whether `--converge` is given, so that the jobs' own times do not matter. */
  readonly hasSchedule: boolean;
}

export interface Move extends Meaning {
  readonly jobs: readonly Job[];
  readonly mode: Mode;
}

interface Call extends Meaning {
  readonly job: Job;
}

const BY_HAND =
  'Nothing was changed. Mend the job, or turn it off yourself and give its flags to ' +
  'kedge install, with --run-as if it is not run by root.';
/** Calls that differ only in these do the same work, such as a quick one and a nightly one. */
const OF_PACE = ['only_if_changed', 'sleep', 'verbosity', 'diff', 'timeout', 'force'];

function listed(lines: readonly string[]): string {
  return lines.map((line) => `\n  ${safeToShow(line)}`).join('');
}

function remarked({ position, text }: Remark): string {
  return `${formatPosition(position)}: ${text}`;
}

function choose(jobs: readonly Job[], places: readonly string[]): readonly Job[] {
  const isAt = (job: Job, place: string): boolean => [job.place, job.position.file].includes(place);
  const missing = places.find((place) => !jobs.some((job) => isAt(job, place)));
  if (missing !== undefined) {
    const found = listed(jobs.map(({ place }) => place));
    throw new KedgeError(`No job at ${missing} runs ansible-pull. These do:${found}`);
  }
  return places.length === 0
    ? jobs
    : jobs.filter((job) => places.some((place) => isAt(job, place)));
}

function callsOf(job: Job, machine: Machine, hint: string): Call[] {
  const refuse = (problems: readonly string[]): never => {
    const message = `Cannot tell for sure what ${safeToShow(job.place)} does:${listed(problems)}`;
    throw new KedgeError(message, { hint });
  };
  const { doubts, pulls } = job.trace;
  if (doubts.length > 0) refuse(doubts.map(remarked));
  return pulls.map((pull) => {
    try {
      return { ...meaningOf(pull, machine), job };
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      return refuse([remarked({ position: pull.position, text: error.message })]);
    }
  });
}

function differences(one: Meaning, other: Meaning): string[] {
  const flat = ({ user, keys, variables }: Meaning): Record<string, Value> => ({
    ...variables,
    ...Object.fromEntries(keys),
    'the user': user.name,
  });
  const first = flat(one);
  const second = flat(other);
  return Object.keys({ ...first, ...second }).filter(
    (name) => !OF_PACE.includes(name) && !isDeepStrictEqual(first[name], second[name]),
  );
}

function checkAlike(first: Call, calls: readonly Call[], jobs: readonly Job[]): void {
  const different = [...new Set(calls.flatMap((call) => differences(first, call)))];
  if (different.length === 0) return;
  const lines = jobs.map(({ place, text }) => `${place}  ${text}`);
  throw new KedgeError(
    'One agent cannot replace calls of ansible-pull that differ in ' +
      `${different.join(', ')}:${listed(lines)}`,
    { hint: jobs.length > 1 ? 'Choose with --job PLACE. The others stay as they are.' : BY_HAND },
  );
}

/** Asks sudo, which runs nothing for this. A rule for single commands is too narrow to go by. */
function mayRunAnything({ from, to }: Escalation, machine: Machine): boolean {
  const sudo = findProgram('sudo');
  if (sudo === undefined || machine.isImage) return false;
  return runProgramSync([sudo, '-n', '-l', '-U', from, '-u', to, '/bin/sh']).rc === 0;
}

/** Anyone can write "sudo" in their crontab, and must not get root's agent for it. */
function checkUser(
  call: Call,
  jobs: readonly Job[],
  runAs: string | undefined,
  machine: Machine,
): void {
  const { name } = call.user;
  if (runAs !== undefined && runAs !== name) {
    throw new KedgeError(
      `${safeToShow(call.job.place)} runs ansible-pull as ${name}, not as ${runAs}`,
      { hint: 'Leave out --run-as. Another user has another home, checkout and keys.' },
    );
  }
  const escalations = jobs.flatMap(({ trace }) => trace.pulls.flatMap((pull) => pull.escalations));
  const doubted = escalations.find((each) => each.to !== runAs && !mayRunAnything(each, machine));
  if (!doubted) return;
  const { from, to } = doubted;
  const lines = listed(jobs.map(({ place, text }) => `${place}  ${text}`));
  throw new KedgeError(
    `${from} asks to run this as ${to}, and may not run everything as ${to}:${lines}`,
    { hint: `If you have read the job and trust its repository, add --run-as ${to}.` },
  );
}

function convergeOf(times: readonly When[], mode: Mode): string {
  const spelled = times.map((when) => {
    const periodMs = when.kind === 'every' || mode === 'timer' ? periodOf(when) : undefined;
    if (periodMs !== undefined) return formatDuration(periodMs);
    const isUsable = when.kind === 'cron' && mode === 'agent' && !cronFault(when.expression);
    return isUsable ? when.expression : undefined;
  });
  const [only, ...others] = new Set(spelled);
  if (only !== undefined && others.length === 0) return only;
  const shown = times.map(describeWhen);
  throw new KedgeError(
    `The job's schedule cannot be carried over: ${safeToShow(shown.join(' and '))}`,
    { hint: 'Give one with --converge, such as --converge 30m.' },
  );
}

/** The agent takes each push anyway, so the calls that run without one set the pace. */
function keysOf(calls: readonly Call[], mode: Mode, hasSchedule: boolean): Map<string, Value> {
  const repeats = ({ job }: Call): When[] => job.when.filter(({ kind }) => kind !== 'boot');
  const timed = calls.filter((call) => repeats(call).length > 0);
  const full = timed.filter(({ keys }) => !keys.has('only_if_changed'));
  const leading = [full, timed, calls].find((some) => some.length > 0) ?? [];
  const keys = new Map(leading[0]?.keys);
  const needsPace = mode === 'timer' || (mode === 'agent' && !keys.has('only_if_changed'));
  if (needsPace && !hasSchedule && timed.length > 0)
    keys.set('converge', convergeOf(leading.flatMap(repeats), mode));
  const spreadMs = leading[0]?.job.splayMs;
  if (spreadMs && !parseDuration(str(keys.get('sleep') ?? '')))
    keys.set('sleep', `${spreadMs / 1000}s`);
  return keys;
}

/** Throws, with the reason, unless the move is understood in full. `found` is not empty. */
export function planMove(found: readonly Job[], request: MoveRequest, machine: Machine): Move {
  const jobs = choose(found, request.places);
  const hint =
    jobs.length > 1 ? `${BY_HAND} To move only another job, name it with --job.` : BY_HAND;
  const calls = jobs.flatMap((job) => callsOf(job, machine, hint));
  const first = calls[0] as Call;
  checkAlike(first, calls, jobs);
  checkUser(first, jobs, request.runAs, machine);
  const extras = new Set(jobs.flatMap(({ trace }) => trace.extras.map(remarked)));
  if (extras.size > 0 && !request.dropsExtras) {
    throw new KedgeError(`The job has more to it than ansible-pull:${listed([...extras])}`, {
      hint: 'kedge would do none of that. Move what you need to the playbook, then add --drop-extras.',
    });
  }
  const isOnlyAtBoot = jobs.every(({ when }) => when.every(({ kind }) => kind === 'boot'));
  const mode = request.mode ?? (isOnlyAtBoot && !request.hasSchedule ? 'boot' : 'agent');
  const { user, variables } = first;
  return { jobs, mode, user, variables, keys: keysOf(calls, mode, request.hasSchedule) };
}
