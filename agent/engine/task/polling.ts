import { sleep } from '../../host/sleep.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { isSet } from './results.ts';

export interface Polling {
  /** The task's `async` and `poll`, in seconds. */
  limit: number;
  interval: number;
  host: string;
  signal: AbortSignal | undefined;
  askStatus: (options: Fields) => Promise<Dict>;
  say: (message: string) => void;
}

const FIRST_WAIT_MS = 20;
const LONGEST_WAIT_MS = 500;
/** A job ends itself at its limit. One that has not said so by then was killed. */
const GRACE_SECONDS = 10;

/**
 * Waits for a background job. `poll` sets how often that is said, not how soon its end is noticed.
 */
export async function awaitJob(
  started: Dict,
  { limit, interval, host, signal, askStatus, say }: Polling,
): Promise<Dict> {
  const jid = started.get('ansible_job_id');
  if (jid === undefined) return started;
  const start = process.uptime();
  for (let wait = FIRST_WAIT_MS, polls = 1; ; wait = Math.min(wait * 2, LONGEST_WAIT_MS)) {
    await sleep(wait, signal);
    const status = await askStatus({ jid });
    const elapsed = process.uptime() - start;
    if (isSet(status, 'finished') || isSet(status, 'failed') || elapsed > limit + GRACE_SECONDS) {
      await askStatus({ jid, mode: 'cleanup' });
      const isLate =
        status.get('msg') === 'Timeout exceeded' ||
        !(isSet(status, 'finished') || isSet(status, 'failed'));
      if (isLate)
        status
          .set('failed', true)
          .set('msg', `async task did not complete within the requested time - ${limit}s`);
      say(`ASYNC ${isSet(status, 'failed') ? 'FAILED' : 'OK'} on ${host}: jid=${str(jid)}`);
      return status;
    }
    if (elapsed < polls * interval) continue;
    polls++;
    say(`ASYNC POLL on ${host}: jid=${str(jid)} started=1 finished=0`);
  }
}
