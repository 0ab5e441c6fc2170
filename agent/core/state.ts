// What kedge knows of one checkout. docs/state.md gives the stored form. Times are on the clock of
// clock.ts.
import type { Clock } from './clock.ts';
import type { OwedList } from './owed.ts';
import type { NamedCanaries } from './protocol.ts';

/** A commit that was seen as the tip, with what it brought since the one before. */
export interface Sighting {
  readonly commit: string;
  readonly seenAt: number;
  /** The commit's own time. */
  readonly time: number;
  /** The tree before it, if the host had a commit. */
  readonly from?: string;
  /** The trees that its branch went through. The last is its own. */
  readonly trees: readonly string[];
  /** The commits that came with it. */
  readonly brings: readonly string[];
  /** The commits that their messages say they revert. These ids may be cut short. */
  readonly reverts: readonly string[];
  /** When the canaries were first seen to have passed it. */
  readonly passedAt?: number;
  /** Its message says that it need not wait for canaries. */
  readonly skipsCanaries?: boolean;
  /** It has been through its soak and its canaries, and waits for neither again. */
  readonly isAdmitted?: boolean;
}

export interface Waiting {
  readonly commit: string;
  readonly reason: 'soak' | 'window' | 'canaries';
  readonly until: number;
  /** The canaries that are awaited, each with why. */
  readonly awaited?: readonly { readonly host: string; readonly why: string }[];
}

export interface Failure {
  readonly error: string;
  /** The task that failed, and its file and line. */
  readonly task?: string;
  readonly source?: string;
}

export interface Hold {
  readonly reason: string;
  readonly failure?: Failure;
}

/** What this host knows about a commit. It stays valid when the repository's URL changes. */
export interface KnownCommit {
  readonly id: string;
  readonly hasSucceeded?: boolean;
  /** Its last run failed or matched no play, or it was refused. */
  readonly isFailing?: boolean;
  /** It was rolled back, and is not applied again until a person says so. */
  readonly hold?: Hold;
  /** The release of Ansible that its last run behaved as, and why. */
  readonly ansible?: { readonly version: string; readonly reason: string };
}

/**
 * The commit that the host is on: the last that a run began with, or that a rollback went back to.
 */
export interface Tried {
  readonly commit: string;
  /** `due` means that no run of it has ended since the host came to it. */
  readonly status: 'due' | 'applied' | 'failed';
  /** Runs in a row that did not succeed. */
  readonly failures: number;
  readonly failure?: Failure;
  /** Its last run found no play for this host. */
  readonly isUnmatched?: boolean;
  /** Its last run succeeded, and left handlers owed. */
  readonly leftOwed?: boolean;
  /** Changes of its runs were rolled back by hand since. The next run makes them again. */
  readonly isPartlyUndone?: boolean;
  /** Kept so that the commit can become a candidate again, as after a rollback. */
  readonly sighting?: Sighting;
}

/** Work that has begun. If a later pass finds it, its process was killed, or the host went down. */
export interface Begun {
  readonly commit: string;
  readonly since: number;
  readonly boot: string;
}

/** What showed, in the middle of a run, that a commit cannot be read. */
export type Evidence =
  | { readonly file: string; readonly isVariables: boolean }
  | { readonly vaultText: string };

/** A run that may have to be undone. */
export interface TrialRun {
  readonly run: string;
  readonly commit: string;
}

export interface Undoing {
  readonly commit: string;
  readonly runs: readonly string[];
  readonly playbooks: readonly string[];
}

export interface Lifeline {
  readonly commit: string;
  /** The last good commit before it. */
  readonly back?: string;
  readonly runs: readonly TrialRun[];
  readonly playbooks: readonly string[];
  /**
   * The commit was undone. The next polls show whether that made the repository reachable again.
   */
  readonly isUndone?: boolean;
  /** For how long the repository has been seen not to answer, in this boot. */
  readonly silence?: { readonly ms: number; readonly boot: string };
}

/** The last run of one choice of playbooks, tags and limit. */
export interface Selection {
  readonly key: string;
  readonly commit: string;
  readonly isDone: boolean;
}

export interface State {
  readonly clock?: Clock;
  /** The last tip that was fetched, and whether it passed the signature and history checks. */
  readonly tip?: { readonly id: string; readonly name?: string; readonly isAccepted: boolean };
  /** Accepted tips that have not been applied, oldest first. */
  readonly sightings: readonly Sighting[];
  readonly waiting?: Waiting;
  /** The hosts that `after` names in the commit in force. */
  readonly canaries?: NamedCanaries & {
    readonly pattern: string;
    /** The pattern matches no host, and these are the hosts of the one before. */
    readonly areOfOldPattern?: true;
  };
  /** This machine's name in the inventory, as long as it has had one. */
  readonly name?: string;

  /** Those that were run or refused last come first. */
  readonly commits: readonly KnownCommit[];
  readonly tried?: Tried;
  /** The last commit whose run succeeded. */
  readonly good?: string;
  /** The most recent first. */
  readonly selections: readonly Selection[];
  /** The runs of commits that have never succeeded, since the last run that did. */
  readonly trial: readonly TrialRun[];
  readonly retryAt?: number;

  readonly refused?: { readonly commit: string; readonly error: string; readonly failures: number };
  readonly unreadable?: { readonly commit: string; readonly evidence: Evidence };
  /**
   * A commit whose loading hung. It is not tried again before `until`, which is set when the host
   * first falls back to another commit.
   */
  readonly hung?: {
    readonly commit: string;
    readonly error: string;
    readonly count: number;
    readonly restMs: number;
    readonly until?: number;
  };
  /** Why the last pass could not use the settings file as it is. */
  readonly settingsFault?: string;

  readonly loading?: Begun & { readonly deaths: number };
  readonly running?: Begun & { readonly playbooks: readonly string[] };
  readonly undoing?: Undoing;
  readonly lifeline?: Lifeline;

  readonly owed: OwedList;
  /** The handler that was started and did not finish, and how many times in a row that happened. */
  readonly handling?: { readonly handler: string; readonly count: number };
  /** Reboots by one commit, since its last run that needed none. */
  readonly reboots?: {
    readonly commit: string;
    readonly count: number;
    readonly restsUntil?: number;
  };
  /**
   * A step that was to reboot the host, and the keys of the owed handlers that the reboot settles.
   */
  readonly rebooting?: {
    readonly boot: string;
    readonly settles: readonly string[];
    readonly hasFailed?: boolean;
  };

  /**
   * The last tip that was applied. Where commits must be signed, no older one is accepted from the
   * same source.
   */
  readonly newest?: { readonly source: string; readonly commit: string; readonly time: number };
  /**
   * Commits whose signatures were checked, and a stamp of the signers that they were checked
   * against.
   */
  readonly verified?: { readonly signers: string; readonly commits: readonly string[] };
}

export const EMPTY_STATE: State = {
  sightings: [],
  commits: [],
  selections: [],
  trial: [],
  owed: { owed: [] },
};
