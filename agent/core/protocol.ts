// What the core is told, and what it answers. A pass is one convergence under the run lock: it
// begins with an order, and each step's outcome is the event that brings the next step.
import type { Trigger } from '../report/event.ts';
import type { Moment } from './clock.ts';
import type { OwedEntry } from './owed.ts';
import type { Evidence, Failure, KnownCommit, Sighting, Undoing } from './state.ts';

/** As much of the settings as decisions depend on. */
export interface Policy {
  /** What the host follows. Only a person on the host can change it. */
  readonly source: string;
  /** Stands for the choice of playbooks, tags and limit. */
  readonly selection: string;
  /** The settings file's own selection, where flags have chosen another for this pass. */
  readonly mainSelection?: string;
  readonly check: boolean;
  readonly force: boolean;
  readonly rollsBack: boolean;
  readonly pollMs: number | null;
  readonly timeoutMs: number;
  readonly soakMs: number;
  /** 0 for none. */
  readonly lifelineMs: number;
  readonly maxReboots: number;
  /** The pattern of the canaries. */
  readonly after?: string;
}

export interface Now extends Moment {
  /** From 0 to 1, for jitter. */
  readonly random: number;
  /** Undefined inside a maintenance window, and where none is set. */
  readonly windowOpensInMs?: number;
}

/** The runs that a person wants undone. */
export interface RollbackOrder extends Undoing {
  /**
   * Set if the host leaves its commit: the run that was named, and the last good commit before it.
   */
  readonly leaves?: { readonly run: string; readonly back: string | undefined };
  /** Whether the commit that the host goes back to may be run with these settings. */
  readonly mayRun: boolean;
}

export interface Order {
  /** After `commit` and `retry`, a commit that is already applied is not run again. */
  readonly trigger: Trigger;
  /** False uses what is known, and asks no server. */
  readonly fetch: boolean;
  /** Runs nothing unless the repository could be read. */
  readonly needsFetch?: boolean;
  readonly onlyIfChanged?: boolean;
  /**
   * It is `pull --boot`, which succeeds with the commit in hand if the repository stays out of
   * reach.
   */
  readonly isAtBoot?: boolean;
  /** Takes the tip whatever it waits for. */
  readonly skipsWaiting?: boolean;
  /**
   * The settings have changed what to apply since the last good run, so no commit counts as
   * applied.
   */
  readonly hasNewSettings?: boolean;
  /** Only loads the commit, as for listing its hosts. */
  readonly onlyLoads?: boolean;
  /** Something in place of a convergence. `finish` only ends a rollback that has begun. */
  readonly instead?: RollbackOrder | 'release' | 'finish';
}

/** An error as data. Its text is masked. */
export interface Fault {
  readonly error: string;
  readonly exitCode: number;
}

/** Whom `after` names in a commit's inventory. */
export interface NamedCanaries {
  readonly hosts: readonly string[];
  /** The keys that the site lists for them. */
  readonly keys?: readonly { readonly host: string; readonly key: string }[];
  readonly isOneOfThem: boolean;
}

/** What a canary has last said of itself. */
export interface CanaryReport {
  readonly host: string;
  /** Why it cannot be relied on just now, if so: its troubles, or its silence. */
  readonly doubt?: string;
  readonly applied: readonly string[];
  readonly failed: readonly string[];
}

export interface RunResult {
  readonly status: 'ok' | 'changed' | 'failed';
  readonly exitCode: number;
  readonly failure?: Failure;
  /** It was told to stop. That is no verdict on its commit. */
  readonly wasStopped?: boolean;
  readonly isUnmatched?: boolean;
  /** Owed handlers that its commit does not have. */
  readonly missing?: readonly OwedEntry[];
  readonly evidence?: Evidence;
}

type Tip = { readonly id: string; readonly name?: string };

/** The start of a pass, or the outcome of its last step. */
export type Outcome =
  | {
      readonly type: 'began';
      readonly order: Order;
      /** Where there is no state: the commit that an earlier kedge left in the checkout. */
      readonly inherited?: string;
      readonly settingsFault?: string;
    }
  | { readonly type: 'tip_unchanged' }
  /** `commit` is what the tip names, and `sightings` the whole new list. */
  | {
      readonly type: 'tip_accepted';
      readonly commit: string;
      readonly sightings: readonly Sighting[];
    }
  | { readonly type: 'tip_refused'; readonly commit: string; readonly fault: Fault }
  | {
      readonly type: 'fetch_failed';
      readonly fault: Fault;
      readonly retryAfterMs?: number;
      /** What the checkout has. */
      readonly head?: string;
    }
  | { readonly type: 'canaries_read'; readonly reports: readonly CanaryReport[] }
  | { readonly type: 'checked_out'; readonly hasChanged: boolean }
  | {
      readonly type: 'loaded';
      readonly playbooks: readonly string[];
      readonly ansible: KnownCommit['ansible'];
      /** This machine's name in the inventory. */
      readonly name?: string;
      readonly canaries?: NamedCanaries;
    }
  /** `isTransient`: the fault may go away without a new commit. */
  | { readonly type: 'not_prepared'; readonly fault: Fault; readonly isTransient: boolean }
  | { readonly type: 'run_ended'; readonly result: RunResult }
  | {
      readonly type: 'undone';
      readonly fault?: Fault;
      readonly handlersFailed?: boolean;
      readonly hasChanged?: boolean;
    }
  | { readonly type: 'polled'; readonly isAnswered: boolean }
  /** These two may come in place of any outcome, and end the pass. */
  | { readonly type: 'timed_out'; readonly error: string }
  | { readonly type: 'stopped' };

/** What happens in the middle of a step. */
export type Fact =
  | { readonly type: 'tip_fetched'; readonly tip: Tip }
  | { readonly type: 'verified'; readonly signers: string; readonly commit: string }
  | { readonly type: 'run_began'; readonly run: string }
  /**
   * A run of a commit that is already applied is stored only before its first change, so most write
   * nothing.
   */
  | { readonly type: 'change_coming' }
  | { readonly type: 'owed' | 'settled'; readonly entries: readonly OwedEntry[] }
  | {
      readonly type: 'handler_began';
      readonly handler: string;
      readonly settles: readonly OwedEntry[];
    }
  | { readonly type: 'reboot_coming'; readonly settles: readonly OwedEntry[] }
  | { readonly type: 'reboot_failed' };

export type Event = Outcome | Fact;

export interface PassResult {
  readonly status: 'ok' | 'changed' | 'failed' | 'skipped';
  readonly exitCode: number;
  readonly commit?: string;
  readonly error?: string;
  readonly fetchError?: { readonly retryAfterMs?: number };
  /** Every commit that was tried was checked out, and none loaded: the settings may be at fault. */
  readonly nothingLoads?: boolean;
  /** The pass could not begin or end, so the state has no record of it. */
  readonly hasCrashed?: boolean;
}

export type Action =
  | { readonly kind: 'fetch' }
  | { readonly kind: 'read_canaries' }
  | { readonly kind: 'check_out'; readonly commit: string }
  /** With `limitMs`, loading that takes longer ends as `timed_out`. */
  | { readonly kind: 'load'; readonly commit: string; readonly limitMs?: number }
  | { readonly kind: 'run'; readonly commit: string; readonly trigger: Trigger }
  /** `isPartOfRun`: it is reported with the run that has just failed. */
  | { readonly kind: 'undo'; readonly undoing: Undoing; readonly isPartOfRun: boolean }
  | { readonly kind: 'poll'; readonly afterMs: number }
  | { readonly kind: 'finish'; readonly result: PassResult };

/**
 * Something to tell. `say` and `error` are for a person who is watching; the rest are also
 * reported.
 */
export type Note =
  | { readonly kind: 'say' | 'error' | 'warning' | 'info' | 'alarm'; readonly text: string }
  | { readonly kind: 'refusal'; readonly commit: string; readonly text: string };
