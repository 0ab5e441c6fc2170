// The first stage: ask for the tip, and if it is new, fetch it, check it and note it.
import { sleep } from '../host/sleep.ts';
import { backoffMs } from '../source/backoff.ts';
import { FetchError } from '../source/errors.ts';
import { Remote, type Tip } from '../source/remote.ts';
import type { Attempt } from './attempt.ts';
import { checkIsNoReplay, checkSignature, sourceOf } from './trust.ts';

export interface News {
  readonly fetchError?: unknown;
  /** A tip that is not to be trusted. */
  readonly refusal?: { readonly commit: string; readonly error: unknown };
}

const FIRST_BOOT_WAIT_MS = 500;
const LONGEST_BOOT_WAIT_MS = 5000;

async function takeIn(attempt: Attempt, asked: Tip): Promise<News> {
  const { settings, checkout, stored } = attempt;
  const { state } = stored;
  const repository = checkout.repository();
  const { tip, commit } = await repository.obtain(asked);
  Object.assign(state, { tip: tip.id, tipName: tip.name, isTipAccepted: false });
  try {
    await checkSignature(attempt, commit.id);
    await checkIsNoReplay(attempt, commit);
  } catch (error) {
    return { refusal: { commit: commit.id, error } };
  }
  const { addSighting, plainSighting } = require('./sightings.ts') as typeof import('./sightings.ts');
  const current = state.tried?.commit;
  if (commit.id === current) [state.sightings, state.held] = [[], undefined];
  else if (settings.soakMs === 0) state.sightings = [plainSighting(commit)];
  else state.sightings = await addSighting(repository.store, state.sightings, current, commit);
  state.isTipAccepted = true;
  return {};
}

async function ask(attempt: Attempt, remote: Remote): Promise<News> {
  const { settings, stored } = attempt;
  const { state } = stored;
  try {
    const tip = await remote.tip(settings.ref);
    const isKnown = state.isTipAccepted && tip.id === state.tip && tip.name === state.tipName;
    const news = isKnown ? {} : await takeIn(attempt, tip);
    // The settings may now name the host's commit in another way.
    if (state.newest && state.isTipAccepted && state.sightings.length === 0) state.newest.source = sourceOf(attempt);
    return news;
  } catch (fetchError) {
    return { fetchError };
  }
}

/** At boot, the network and DNS may come late. No question about the tip outlasts the deadline. */
async function askUntilDeadline(attempt: Attempt): Promise<News> {
  const { settings, options } = attempt;
  const end = process.uptime() * 1000 + settings.bootDeadlineMs;
  const left = (): number => end - process.uptime() * 1000;
  for (let failures = 1; ; failures++) {
    const fetchTimeoutMs = Math.min(settings.fetchTimeoutMs, Math.max(left(), FIRST_BOOT_WAIT_MS));
    const news = await ask(attempt, new Remote(settings.repo, { ...settings, fetchTimeoutMs }));
    const { fetchError: error } = news;
    if (!(error instanceof FetchError) || options.shouldStop?.()) return news;
    const wait = Math.max(error.retryAfterMs ?? 0, backoffMs(failures, FIRST_BOOT_WAIT_MS, LONGEST_BOOT_WAIT_MS));
    if (left() <= (error.retryAfterMs ?? 0)) return news;
    if (failures === 1) options.viewer?.say(`Waiting for the repository. ${error.message}`);
    await sleep(Math.min(left(), wait));
  }
}

export function learnNews(attempt: Attempt): Promise<News> {
  return attempt.options.boot ? askUntilDeadline(attempt) : ask(attempt, attempt.checkout.options.remote);
}
