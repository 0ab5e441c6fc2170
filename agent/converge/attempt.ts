import type { Order, PassResult } from '../core/protocol.ts';
import type { EngineEvent } from '../engine/events.ts';
import type { RunRequest } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import type { Deadline } from '../host/deadline.ts';
import type { Reporter } from '../report/reporter.ts';
import type { Settings } from '../settings/settings.ts';
import type { Checkout } from '../source/checkout/checkout.ts';
import type { StateStore } from '../state/state-store.ts';
import type { Remembered } from '../state/read-state.ts';

/** The output for a person at a terminal. The reporter gets every event, with or without it. */
export interface Viewer {
  say(message: string): void;
  warn(message: string): void;
  error(error: unknown): void;
  checkedOut(move: { before: string | undefined; after: string; changed: boolean }): void;
  /** Returns the listener that prints the events of a site's run. */
  follow(site: Site): (event: EngineEvent) => void;
}

export interface ConvergeOptions extends Pick<
  Order,
  'trigger' | 'needsFetch' | 'onlyIfChanged' | 'skipsWaiting'
> {
  /** False uses what is known, and asks no server. */
  readonly fetch?: boolean;
  /**
   * Keeps asking for the tip until `boot_deadline`, and succeeds with the commit in hand after
   * that.
   */
  readonly boot?: boolean;
  /** What the settings cannot say, such as a password that was typed. */
  readonly request?: Partial<RunRequest>;
  /** Whoever passes a reporter closes it. */
  readonly reporter?: Reporter;
  readonly viewer?: Viewer;
  /**
   * Done with the loaded site in place of a run, such as listing its hosts. Nothing is recorded.
   */
  readonly insteadOfRun?: (site: Site) => void;
  /** Asked under the lock for what to do in place of a convergence, such as a rollback. */
  readonly instead?: (attempt: Attempt) => NonNullable<Order['instead']>;
  readonly remembered?: Remembered;
  /** Called with the state that the pass leaves, however it ends. */
  readonly remember?: (remembered: Remembered) => void;
  readonly emit?: (event: EngineEvent) => void;
  readonly shouldStop?: () => boolean;
}

export type ConvergeResult = PassResult;

/** What the steps of one pass share. It exists only while the run lock is held. */
export interface Attempt {
  readonly settings: Settings;
  readonly options: ConvergeOptions;
  readonly reporter: Reporter;
  readonly checkout: Checkout;
  readonly stored: StateStore;
  readonly deadline: Deadline;
  readonly warn: (message: string) => void;
  /** Ends the process, and stores that the step in progress took too long. */
  readonly timeOut: (error: Error) => never;
}
