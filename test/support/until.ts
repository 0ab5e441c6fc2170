import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until a probe gives something, and gives that. The limit only ends a test that would hang. */
export async function until<Found>(
  probe: () => Found | Promise<Found>,
  explain = () => '',
  limitMs = 60_000,
) {
  for (const end = performance.now() + limitMs; performance.now() < end; await sleep(10)) {
    const found = await probe();
    if (found) return found as Exclude<Found, false>;
  }
  throw new Error(`waited in vain for ${probe.toString()}\n${explain()}`);
}
