// Keeps the fleet and the alerts told of how the host stands, beside whatever else the agent does.
import { deliveryFaults, hasNews, hasReceivers, readOutbox, type Outbox } from '../fleet/outbox.ts';
import { startDispatch } from '../fleet/start-dispatch.ts';
import { log } from '../report/standard-output.ts';
import { backoffMs } from '../source/backoff.ts';
import { messageOf } from '../values/errors.ts';
import type { Agent, AgentObserver } from './agent.ts';
import { Alarm } from './alarm.ts';

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 300_000;
const LOOKS_A_HEARTBEAT = 10;

export class Herald implements AgentObserver {
  private readonly alarm = new Alarm(() => this.look({ isTimed: true }));
  private readonly retry = new Alarm(() => this.look({ isTimed: true }));
  private outbox: Outbox | undefined;
  private isSending = false;
  private failures = 0;
  /** How the host stood when a delivery last failed. News since then does not wait for the retry. */
  private failedOn: string | undefined;

  constructor(private readonly agent: Agent) {}

  changed(): void {
    this.look({ isTimed: false });
  }

  private look({ isTimed }: { isTimed: boolean }): void {
    const { settings, memory } = this.agent;
    if (this.isSending || !hasReceivers(settings)) return;
    this.alarm.setWithin(settings.heartbeatMs / LOOKS_A_HEARTBEAT);
    // The end of a run is worth telling. Its middle is only for a heartbeat.
    if (!isTimed && this.agent.isPassGoing) return;
    try {
      const status = this.agent.status();
      const standing = JSON.stringify([status.troubles, status.commit, status.triedCommit]);
      if (this.failures > 0 && standing === this.failedOn && this.retry.remainingMs !== undefined)
        return;
      if (!hasNews(settings, status, readOutbox(settings, this.outbox), true)) return;
      this.isSending = true;
      void startDispatch({ settings, memory, outbox: this.outbox }).done.then((outbox) =>
        this.sent(outbox, standing),
      );
    } catch (error) {
      log('warn', `cannot report: ${messageOf(error)}`);
    }
  }

  private sent(outbox: Outbox | undefined, standing: string): void {
    const { settings } = this.agent;
    this.isSending = false;
    this.outbox = outbox ?? this.outbox;
    const faults = outbox
      ? deliveryFaults(settings, outbox)
      : ['The process that reports has died'];
    if (faults.length === 0) {
      if (this.failures > 0) log('info', 'reports and alerts get through again');
      this.failures = 0;
      this.retry.clear();
      return this.changed();
    }
    if (this.failures === 0) for (const fault of faults) this.agent.reporter.notice('warn', fault);
    this.failedOn = standing;
    const firstMs = Math.min(FIRST_RETRY_MS, settings.heartbeatMs);
    const mostMs = Math.min(
      LONGEST_RETRY_MS,
      Math.max(settings.heartbeatMs, FIRST_RETRY_MS),
      8 * (settings.pollMs ?? Infinity),
    );
    const askedMs = Math.min(outbox?.report?.retryAfterMs ?? 0, settings.heartbeatMs);
    this.retry.set(askedMs + backoffMs(++this.failures, firstMs, mostMs));
  }
}
