import { backoffMs } from '../source/backoff.ts';
import type { Turn } from './turn.ts';

const FIRST_RETRY_MS = 60_000;
const LONGEST_RETRY_MS = 3_600_000;

/** When to try again after this many failures in a row. */
export function retryTime({ policy, now, time }: Turn, failures: number): number {
  const firstMs = Math.min(policy.pollMs ?? Infinity, FIRST_RETRY_MS);
  return time + backoffMs(failures, firstMs, LONGEST_RETRY_MS, () => now.random);
}
