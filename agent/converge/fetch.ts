// The step `fetch`: ask for the tip, and if it is new, fetch it and check it.
import type { Outcome } from '../core/protocol.ts';
import { sleep } from '../host/sleep.ts';
import { backoffMs } from '../source/backoff.ts';
import { FetchError } from '../source/errors.ts';
import { Remote, type Tip } from '../source/remote.ts';
import type { Attempt } from './attempt.ts';
import { faultOf } from './fault.ts';
import { sightingsWith } from './sightings.ts';
import { checkIsNoReplay, checkSignature } from './trust.ts';

const FIRST_BOOT_WAIT_MS = 500;
const LONGEST_BOOT_WAIT_MS = 5000;

async function fetchAndVerify(attempt: Attempt, asked: Tip): Promise<Outcome> {
  const { checkout, stored, reporter, options } = attempt;
  const repository = checkout.repository();
  const { tip, commit } = await repository.obtain(asked);
  stored.tell({ type: 'tip_fetched', tip });
  try {
    await checkSignature(attempt, commit.id);
    await checkIsNoReplay(attempt, commit);
  } catch (error) {
    reporter.commitRefused(commit.id, error);
    options.viewer?.error(error);
    return { type: 'tip_refused', commit: commit.id, fault: faultOf(error) };
  }
  const sightings = await sightingsWith(repository.store, stored.state, stored.policy, commit);
  return { type: 'tip_accepted', commit: commit.id, sightings };
}

async function ask(attempt: Attempt, remote: Remote): Promise<Outcome> {
  const tip = await remote.tip(attempt.settings.ref);
  const known = attempt.stored.state.tip;
  const isKnown = known?.isAccepted && tip.id === known.id && tip.name === known.name;
  return isKnown ? { type: 'tip_unchanged' } : fetchAndVerify(attempt, tip);
}

/** At boot, the network and DNS may come late. No request outlasts the deadline. */
async function askUntilDeadline(attempt: Attempt): Promise<Outcome> {
  const { settings, options } = attempt;
  const end = process.uptime() * 1000 + settings.bootDeadlineMs;
  const left = (): number => end - process.uptime() * 1000;
  for (let failures = 1; ; failures++) {
    const fetchTimeoutMs = Math.min(settings.fetchTimeoutMs, Math.max(left(), FIRST_BOOT_WAIT_MS));
    try {
      return await ask(attempt, new Remote(settings.repo, { ...settings, fetchTimeoutMs }));
    } catch (error) {
      if (!(error instanceof FetchError) || options.shouldStop?.()) throw error;
      const askedMs = error.retryAfterMs ?? 0;
      if (left() <= askedMs) throw error;
      if (failures === 1) options.viewer?.say(`Waiting for the repository. ${error.message}`);
      const waitMs = Math.max(
        askedMs,
        backoffMs(failures, FIRST_BOOT_WAIT_MS, LONGEST_BOOT_WAIT_MS),
      );
      await sleep(Math.min(left(), waitMs));
    }
  }
}

export async function fetchTip(attempt: Attempt): Promise<Outcome> {
  const { options, checkout, reporter } = attempt;
  try {
    const outcome = await (options.boot
      ? askUntilDeadline(attempt)
      : ask(attempt, checkout.options.remote));
    reporter.fetched();
    return outcome;
  } catch (error) {
    reporter.fetchFailed(error);
    options.viewer?.error(error);
    const retryAfterMs = error instanceof FetchError ? error.retryAfterMs : undefined;
    return { type: 'fetch_failed', fault: faultOf(error), retryAfterMs, head: checkout.head() };
  }
}
