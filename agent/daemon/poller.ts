// Asks the repository for its tip: on the `poll` timer, when a webhook prompts it, and less often
// while it fails.
import type { Settings } from '../settings/settings.ts';
import { askForTip } from '../converge/tip.ts';
import { backoffMs } from '../source/backoff.ts';
import { Alarm, steadyNow } from './alarm.ts';
import { splayOf } from './splay.ts';

export interface PollerOwner {
  readonly settings: Settings;
  pollAnswered(tip: string): void;
  pollFailed(error: unknown): void;
}

const PROMPT_GAP_MS = 1000;
/** Until the first contact, failures are tried again soon: at boot the network may just be late. */
const FIRST_CONTACT_MS = 2000;
const LONGEST_BACKOFF_MS = 15 * 60_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const USUAL_PERIOD_MS = 60_000;

export class Poller {
  private readonly alarm = new Alarm(() => this.onTimer());
  private readonly prompted = new Alarm(() => this.onPrompt());
  private failures = 0;
  private everReached = false;
  private lastPromptAt = -Infinity;
  private quietUntil = -Infinity;
  private asking = false;
  private promptedMeanwhile = false;

  constructor(private readonly owner: PollerOwner) {}

  get next(): number | undefined {
    return this.alarm.ringsAt;
  }

  /** True while the server has asked to be left alone. */
  get mustWait(): boolean {
    return steadyNow() < this.quietUntil;
  }

  /** The first poll comes one period and the splay from now. Those after it keep that phase. */
  start(): void {
    const { settings } = this.owner;
    if (settings.pollMs === null) this.alarm.clear();
    else this.alarm.set(settings.pollMs + splayOf(settings, settings.pollMs));
  }

  /** Polls as soon as it may. A burst of prompts makes one poll at once, and one after it. */
  prompt(): void {
    const allowedAt = Math.max(this.lastPromptAt + PROMPT_GAP_MS, this.quietUntil);
    if (this.asking) this.promptedMeanwhile = true;
    else this.prompted.setWithin(allowedAt - steadyNow());
  }

  /** The host has what the repository offers. */
  succeeded(): void {
    this.failures = 0;
    this.everReached = true;
  }

  /** A poll failed, or the fetch of a run. */
  failed(retryAfterMs = 0): void {
    const periodMs = this.owner.settings.pollMs ?? USUAL_PERIOD_MS;
    const firstMs = this.everReached ? 2 * periodMs : Math.min(periodMs, FIRST_CONTACT_MS);
    const mostMs = Math.max(2 * periodMs, Math.min(8 * periodMs, LONGEST_BACKOFF_MS));
    const askedMs = Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS);
    this.quietUntil = steadyNow() + askedMs;
    // A fleet that was told one time must not all come back at that time.
    this.alarm.set(askedMs + backoffMs(++this.failures, firstMs, mostMs));
  }

  private onTimer(): void {
    const { pollMs } = this.owner.settings;
    if (pollMs !== null) this.alarm.set(pollMs);
    if (!this.asking) void this.poll();
  }

  private onPrompt(): void {
    if (this.asking || this.mustWait) return this.prompt();
    this.lastPromptAt = steadyNow();
    void this.poll();
  }

  private async poll(): Promise<void> {
    const { settings } = this.owner;
    this.asking = true;
    try {
      this.owner.pollAnswered(await askForTip(settings));
      if (settings.pollMs !== null)
        this.alarm.setWithin(settings.pollMs + splayOf(settings, settings.pollMs));
    } catch (error) {
      this.failed((error as { retryAfterMs?: number }).retryAfterMs);
      this.owner.pollFailed(error);
    }
    this.asking = false;
    if (this.promptedMeanwhile) this.prompt();
    this.promptedMeanwhile = false;
  }
}
