// One convergence, stage by stage: learn the news, choose a commit, prepare it or fall back, apply it.
import { errorText } from '../report/task-event.ts';
import { localTime, shortCommit } from '../report/text.ts';
import { FetchError, Refusal } from '../source/errors.ts';
import { EXIT, KedgeError } from '../values/errors.ts';
import { apply } from './apply.ts';
import type { Attempt, ConvergeResult } from './attempt.ts';
import { chooseCommit } from './choose.ts';
import { learnNews, type News } from './news.ts';
import { checkOut, load, type Loaded } from './prepare.ts';
import { checkUnannouncedReboots } from './reboots.ts';
import { isUnfinished, retryTime } from './record.ts';
import { describeHold, isApplied } from './state.ts';

/** Something that kept the host from the tip. A pull fails for it, even if an older commit then runs well. */
interface Setback {
  readonly commit?: string;
  readonly error: unknown;
  /** It may pass without a new commit. */
  readonly isPassing?: boolean;
}

export function failure(error: unknown): ConvergeResult {
  return {
    status: 'failed',
    exitCode: error instanceof KedgeError ? error.exitCode : EXIT.error,
    error: errorText(error),
  };
}

function reportSetback({ reporter, options }: Attempt, { commit, error }: Setback): void {
  if (commit === undefined) reporter.fetchFailed(error);
  else reporter.commitRefused(commit, error);
  options.viewer?.error(error);
}

function windowsClosedUntil({ settings: { windows } }: Attempt): number | undefined {
  if (windows.length === 0) return undefined;
  const { matchesCron, nextCronTick } = require('../settings/cron.ts') as typeof import('../settings/cron.ts');
  return windows.some((window) => matchesCron(window, Date.now())) ? undefined : Math.min(...windows.map(nextCronTick));
}

function choose(attempt: Attempt, { fetchError }: News): string | undefined {
  const { settings, options, checkout, stored } = attempt;
  const { state } = stored;
  const { soakMs } = settings;
  const current = state.tried?.commit;
  const isInformed = fetchError === undefined && options.fetch !== false;
  if (state.sightings.length === 0) state.waiting = undefined;
  // Without the latest news, a commit that has soaked may have been reverted since, and one that was refused mended.
  if (current !== undefined && (state.sightings.length === 0 || (!isInformed && (soakMs > 0 || state.refused)))) {
    const { waiting } = state;
    if (waiting && waiting.until <= Date.now()) state.waiting = { ...waiting, until: retryTime(settings, 1) };
    return current;
  }
  const { sightings, held } = state;
  const closedUntil = windowsClosedUntil(attempt);
  const { commit, waiting } = chooseCommit({
    current,
    sightings,
    held: held?.commit,
    now: Date.now(),
    soakMs,
    closedUntil,
  });
  state.waiting = waiting;
  if (waiting) {
    const reason = waiting.reason === 'soak' ? 'is soaking' : 'waits for a maintenance window';
    options.viewer?.say(`The commit ${shortCommit(waiting.commit)} ${reason} until ${localTime(waiting.until)}.`);
  }
  if (held && current !== undefined && commit === current) options.viewer?.say(`${describeHold(held)}.`);
  // With -f, ansible-pull runs whatever its clone has.
  return commit ?? (settings.force && fetchError !== undefined && !held ? checkout.head() : undefined);
}

function needsNoRun({ settings, options, stored: { state } }: Attempt, commit: string, hasChanged: boolean): boolean {
  if (state.unparsable?.commit === commit) return false;
  if (options.trigger === 'commit') return state.tried?.commit === commit;
  if (isUnfinished(settings, state)) return false;
  return isApplied(state, commit) && (options.trigger === 'retry' || (options.onlyIfChanged === true && !hasChanged));
}

/** Tries the chosen commit, then the one to fall back on. What goes wrong is added to `setbacks`. */
async function prepare(
  attempt: Attempt,
  chosen: string,
  setbacks: Setback[],
): Promise<{ commit: string; loaded?: Loaded } | undefined> {
  const { good, tried } = attempt.stored.state;
  const candidates = new Set([chosen]);
  for (const commit of candidates) {
    let isCheckedOut = false;
    try {
      const hasChanged = await checkOut(attempt, commit);
      isCheckedOut = true;
      if (commit !== chosen) attempt.warn(`Going on with the last good commit, ${shortCommit(commit)}`);
      if (needsNoRun(attempt, commit, hasChanged && commit === chosen)) return { commit };
      return { commit, loaded: await load(attempt, commit) };
    } catch (error) {
      const isPassing = error instanceof FetchError || !(isCheckedOut || error instanceof Refusal);
      if (!setbacks.some((setback) => setback.commit === commit)) reportSetback(attempt, { commit, error });
      setbacks.push({ commit, error, isPassing });
      for (const other of isCheckedOut && !isPassing ? [good, tried?.commit] : [tried?.commit]) {
        if (other !== undefined) candidates.add(other);
      }
    }
  }
  return undefined;
}

async function enforce(
  attempt: Attempt,
  chosen: string,
  setbacks: Setback[],
  mayRepeat = true,
): Promise<ConvergeResult | undefined> {
  const { options } = attempt;
  checkUnannouncedReboots(attempt, chosen);
  const { commit, loaded } = (await prepare(attempt, chosen, setbacks)) ?? {};
  if (commit === undefined) return undefined;
  if (loaded && !options.insteadOfRun) {
    const { state } = attempt.stored;
    const sightings = [...state.sightings];
    const result = await apply(attempt, commit, loaded);
    if (state.unparsable?.commit !== commit || state.held?.commit === commit || !mayRepeat) return result;
    // The commit counts as not taken after all: loading it now fails, and the host falls back.
    state.sightings = sightings;
    return (await enforce(attempt, chosen, setbacks, false)) ?? result;
  }
  if (loaded) options.insteadOfRun?.(loaded.site);
  else options.viewer?.say('Repository has not changed, quitting.');
  return { status: 'skipped', exitCode: EXIT.ok, commit };
}

/** Notes the first refusal, and when to try again if waiting may help. */
function recordSetbacks({ settings, stored: { state } }: Attempt, setbacks: Setback[], ran: boolean): void {
  const { commit, error, isPassing } = setbacks[0] ?? {};
  const failures = (state.refused?.commit === commit ? (state.refused?.failures ?? 0) : 0) + 1;
  state.refused = commit === undefined ? undefined : { commit, error: errorText(error), failures };
  if (commit !== undefined && (isPassing || !ran)) state.retryAt = retryTime(settings, failures);
  else if (state.tried?.failures === 0 || !state.tried) state.retryAt = undefined;
}

export async function runStages(attempt: Attempt): Promise<ConvergeResult> {
  const { settings, options, reporter, stored } = attempt;
  if (stored.state.undoing && !settings.check && !options.insteadOfRun) {
    const { runRollback } = require('./rollback/rollback.ts') as typeof import('./rollback/rollback.ts');
    await runRollback(attempt, options.trigger);
  }
  const news = options.fetch === false ? {} : await learnNews(attempt);
  const { fetchError, refusal } = news;
  if (fetchError !== undefined) reportSetback(attempt, { error: fetchError });
  else if (options.fetch !== false) reporter.fetched();
  if (refusal) reportSetback(attempt, refusal);

  const setbacks: Setback[] = refusal ? [refusal] : [];
  const chosen = fetchError !== undefined && options.needsFetch ? undefined : choose(attempt, news);
  const result = chosen === undefined ? undefined : await enforce(attempt, chosen, setbacks);
  const isInformed = fetchError === undefined && options.fetch !== false;
  if (isInformed || setbacks.length > 0) recordSetbacks(attempt, setbacks, result !== undefined);

  const isForgiven = result !== undefined && (settings.force || options.boot);
  const cause = setbacks[0]?.error ?? (isForgiven ? undefined : fetchError);
  const { held } = stored.state;
  const lack = held ? describeHold(held) : 'There is no commit to apply yet';
  if (held && !result && cause === undefined) options.viewer?.error(new KedgeError(lack));
  const outcome = result ?? failure(cause ?? new KedgeError(lack));
  const { exitCode, error } = outcome.exitCode === EXIT.ok && cause !== undefined ? failure(cause) : outcome;
  const retryAfterMs = fetchError instanceof FetchError ? fetchError.retryAfterMs : undefined;
  return { ...outcome, exitCode, error, fetchError: fetchError === undefined ? undefined : { retryAfterMs } };
}
