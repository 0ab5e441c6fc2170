import type { EngineEvent } from '../engine/events.ts';
import type { RunRequest } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import type { Deadline } from '../host/deadline.ts';
import type { Trigger } from '../report/event.ts';
import type { Reporter } from '../report/reporter.ts';
import type { Checkout } from '../source/checkout/checkout.ts';
import type { Settings } from '../settings/settings.ts';
import type { StateFile } from './state.ts';

/** A person who is watching. The reporter hears of everything with or without one. */
export interface Viewer {
  say(message: string): void;
  warn(message: string): void;
  error(error: unknown): void;
  checkedOut(move: { before: string | undefined; after: string; changed: boolean }): void;
  /** Gives what shows the events of a site's run. */
  follow(site: Site): (event: EngineEvent) => void;
}

export interface ConvergeOptions {
  /** After `commit` and `retry`, a commit that is already applied is not run again. */
  readonly trigger: Trigger;
  /** False uses what is known, and asks no server. */
  readonly fetch?: boolean;
  /** Runs nothing unless the repository could be read. Otherwise the commit in hand is applied, as if it were the tip. */
  readonly needsFetch?: boolean;
  readonly onlyIfChanged?: boolean;
  /** Keeps asking for the tip until `boot_deadline`, and succeeds with the commit in hand after that. */
  readonly boot?: boolean;
  /** What the settings cannot say, such as a password that was typed. */
  readonly request?: Partial<RunRequest>;
  /** Whoever passes a reporter closes it. */
  readonly reporter?: Reporter;
  readonly viewer?: Viewer;
  /** Done with the loaded site in place of a run, such as listing its hosts. Nothing is recorded. */
  readonly insteadOfRun?: (site: Site) => void;
  /** Done under the lock in place of the whole convergence, such as a rollback. */
  readonly instead?: (attempt: Attempt) => ConvergeResult | Promise<ConvergeResult>;
  readonly emit?: (event: EngineEvent) => void;
  readonly shouldStop?: () => boolean;
}

export interface ConvergeResult {
  readonly status: 'ok' | 'changed' | 'failed' | 'skipped';
  readonly exitCode: number;
  readonly commit?: string;
  readonly error?: string;
  readonly fetchError?: { readonly retryAfterMs?: number };
}

/** What the stages of one convergence share. It exists only while the run lock is held. */
export interface Attempt {
  readonly settings: Settings;
  readonly options: ConvergeOptions;
  readonly reporter: Reporter;
  readonly checkout: Checkout;
  readonly stored: StateFile;
  readonly deadline: Deadline;
  readonly warn: (message: string) => void;
}
