// A host may have several cron lines, or jobs. The success of one must not hide that another keeps
// failing. kedge knows no job's schedule, so it goes by the times in the history.
import type { RunRecord } from '../report/history.ts';
import { selectionOf, type Settings } from '../settings/settings.ts';
import { stableHash } from '../values/stable-hash.ts';

/** A job that has missed this many turns has been removed. */
const TURNS_TO_DISUSE = 2.5;
const SHORTEST_PERIOD_MS = 60_000;
const LONGEST_WAIT_MS = 25 * 3_600_000;

/** What tells one job from another. It stays the same when the settings file is edited. */
export function jobOf(settings: Settings): string {
  const selection = selectionOf(settings);
  const ownSelection = selection === settings.mainSelection ? undefined : selection;
  return stableHash(JSON.stringify([settings.file, settings.checkout, ownSelection])).toString(16);
}

function lastFailureOf(job: string, runs: RunRecord[], now: number): RunRecord | undefined {
  const own = runs.filter((run) => run.job === job);
  const failures = own.slice(own.findLastIndex(({ status }) => status !== 'failed') + 1);
  const [first] = failures;
  const previous = failures.at(-2);
  const last = failures.at(-1);
  // One failure may be a command that nobody will run again.
  if (!first || !previous || !last) return undefined;
  const isAmongOthers = runs.slice(runs.indexOf(first)).some((run) => run.job !== job);
  const periodMs = Date.parse(last.started) - Date.parse(previous.started);
  const waitMs = Math.min(
    Math.max(periodMs, SHORTEST_PERIOD_MS) * TURNS_TO_DISUSE,
    LONGEST_WAIT_MS,
  );
  return isAmongOthers && now - Date.parse(last.ended) < waitMs ? last : undefined;
}

/** The last run of each job that keeps failing between the runs of others. */
export function failingJobs(history: readonly RunRecord[], now: number): RunRecord[] {
  const runs = history.filter(({ check }) => !check);
  const jobs = new Set(runs.flatMap(({ job }) => job ?? []));
  return [...jobs].sort().flatMap((job) => lastFailureOf(job, runs, now) ?? []);
}
