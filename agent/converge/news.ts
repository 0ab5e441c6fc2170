// The first stage: ask for the tip, and if it is new, fetch it, check it and note it.
import { sleep } from '../host/sleep.ts';
import { backoffMs } from '../source/backoff.ts';
import { FetchError } from '../source/errors.ts';
import { Remote, type Tip } from '../source/remote.ts';
import { messageOf } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import { checkIsNoReplay, checkSignature } from './trust.ts';

export interface News {
  readonly fetchError?: unknown;
  /** A tip that is not to be trusted. */
  readonly refusal?: { readonly commit: string; readonly error: unknown };
}

const FIRST_BOOT_WAIT_MS = 500;
const LONGEST_BOOT_WAIT_MS = 5000;

/** At boot, the network and DNS may come late. No request outlasts the deadline. */
async function tipAtBoot({ settings, options }: Attempt): Promise<Tip> {
  const end = process.uptime() * 1000 + settings.bootDeadlineMs;
  const left = (): number => end - process.uptime() * 1000;
  for (let failures = 1; ; failures++) {
    const fetchTimeoutMs = Math.min(settings.fetchTimeoutMs, Math.max(left(), FIRST_BOOT_WAIT_MS));
    try {
      return await new Remote(settings.repo, { ...settings, fetchTimeoutMs }).tip(settings.ref);
    } catch (error) {
      const asked = (error instanceof FetchError && error.retryAfterMs) || 0;
      if (left() <= asked || options.shouldStop?.()) throw error;
      if (failures === 1) options.viewer?.say(`Waiting for the repository. ${messageOf(error)}`);
      await sleep(Math.min(left(), Math.max(asked, backoffMs(failures, FIRST_BOOT_WAIT_MS, LONGEST_BOOT_WAIT_MS))));
    }
  }
}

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
  if (commit.id === current) state.sightings = [];
  else if (settings.soakMs === 0) state.sightings = [plainSighting(commit)];
  else state.sightings = await addSighting(repository.store, state.sightings, current, commit);
  state.isTipAccepted = true;
  return {};
}

export async function learnNews(attempt: Attempt): Promise<News> {
  const { settings, options, checkout, stored } = attempt;
  const { state } = stored;
  try {
    const tip = await (options.boot ? tipAtBoot(attempt) : checkout.options.remote.tip(settings.ref));
    const isKnown = state.isTipAccepted && tip.id === state.tip && tip.name === state.tipName;
    return isKnown ? {} : await takeIn(attempt, tip);
  } catch (fetchError) {
    return { fetchError };
  }
}
