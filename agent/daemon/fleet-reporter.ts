// Sends the host's status to the fleet's reports and to the alerts, in the background.
import {
  deliveryFaults,
  hasAnythingDue,
  hasReceivers,
  readOutbox,
  type Outbox,
} from '../fleet/outbox.ts';
import { startDispatch } from '../fleet/start-dispatch.ts';
import { log } from '../report/standard-output.ts';
import { backoffMs } from '../source/backoff.ts';
import { messageOf } from '../values/errors.ts';
import type { Agent, AgentObserver } from './agent.ts';
import { Alarm } from './alarm.ts';

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 300_000;
const CHECKS_PER_HEARTBEAT = 10;

export class FleetReporter implements AgentObserver {
  private readonly alarm = new Alarm(() => this.sendIfDue({ isTimed: true }));
  private readonly retry = new Alarm(() => this.sendIfDue({ isTimed: true }));
  private outbox: Outbox | undefined;
  private isSending = false;
  private failures = 0;
  /** The host's status when a delivery last failed. A different one does not wait for the retry. */
  private failedOn: string | undefined;

  constructor(private readonly agent: Agent) {}

  changed(): void {
    this.sendIfDue({ isTimed: false });
  }

  private sendIfDue({ isTimed }: { isTimed: boolean }): void {
    const { settings, memory } = this.agent;
    if (this.isSending || !hasReceivers(settings)) return;
    this.alarm.setWithin(settings.heartbeatMs / CHECKS_PER_HEARTBEAT);
    // During a pass, only a heartbeat is sent.
    if (!isTimed && this.agent.isPassGoing) return;
    try {
      const status = this.agent.status();
      const statusKey = JSON.stringify([status.troubles, status.commit, status.triedCommit]);
      if (this.failures > 0 && statusKey === this.failedOn && this.retry.remainingMs !== undefined)
        return;
      if (!hasAnythingDue(settings, status, readOutbox(settings, this.outbox), true)) return;
      this.isSending = true;
      void startDispatch({ settings, memory, outbox: this.outbox }).done.then((outbox) =>
        this.sent(outbox, statusKey),
      );
    } catch (error) {
      log('warn', `cannot report: ${messageOf(error)}`);
    }
  }

  private sent(outbox: Outbox | undefined, statusKey: string): void {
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
    this.failedOn = statusKey;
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
