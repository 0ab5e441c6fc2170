import { deliver } from '../report/delivery.ts';
import { sinkName, type SinkSettings } from '../report/sinks/sink.ts';
import { log } from '../report/standard-output.ts';
import { backoffMs } from '../source/backoff.ts';
import { Alarm } from './alarm.ts';

/** Lets a few events gather, so that a run makes few requests. */
const GATHER_MS = 50;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Sends one sink's spooled events, in the background. */
export class SinkSender {
  private readonly alarm = new Alarm(() => void (this.round = this.send()));
  private readonly stopped = new AbortController();
  private round: Promise<void> | undefined;
  private more = false;
  private failures = 0;

  constructor(
    private readonly stateDir: string,
    private readonly sink: SinkSettings,
  ) {
    this.wake();
  }

  /** There may be new events. A sink that fails is left alone until its next try. */
  wake(): void {
    if (this.round) this.more = true;
    else if (this.failures === 0 && !this.stopped.signal.aborted) this.alarm.setWithin(GATHER_MS);
  }

  /**
   * Stops, after a moment for a working sink to take the last events. The rest stay in the spool.
   */
  async stop(graceMs: number): Promise<void> {
    const timer = setTimeout(() => this.stopped.abort(), this.failures === 0 ? graceMs : 0);
    await this.round;
    this.alarm.clear();
    if (this.failures === 0) await (this.round = this.send());
    clearTimeout(timer);
    this.stopped.abort();
    this.alarm.clear();
  }

  private async send(): Promise<void> {
    this.more = false;
    const failure = await deliver(this.stateDir, this.sink, this.stopped.signal);
    this.round = undefined;
    if (this.stopped.signal.aborted) return;
    if (!failure) {
      if (this.failures > 0) log('info', `sink ${sinkName(this.sink)} works again`);
      this.failures = 0;
      if (this.more) this.wake();
      return;
    }
    if (this.failures === 0)
      log('warn', `sink ${sinkName(this.sink)}: ${failure.error}; its events wait on disk`);
    const askedMs = Math.min(failure.retryAfterMs ?? 0, LONGEST_RETRY_AFTER_MS);
    this.alarm.set(askedMs + backoffMs(++this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS));
  }
}
