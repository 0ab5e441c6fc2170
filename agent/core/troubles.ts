// The one definition of health: a host is well when it has none of these troubles.
import { matchesNoHost } from './canaries.ts';
import { activeHold } from './commits.ts';
import type { Policy } from './protocol.ts';
import { mainSelection } from './selections.ts';
import type { State } from './state.ts';

/** Each with its name in the metrics, and its words for people. Scripts rely on both. */
export const TROUBLES = {
  no_run: 'no run yet',
  failed: 'the last run failed',
  refused: 'the newest commit is refused',
  held: 'a commit is held after a rollback',
  unreachable: 'the repository is out of reach',
  paused: 'paused',
  unmatched: 'no play is for this host',
  check_mode: 'in check mode',
  old_settings: 'on old settings',
  cannot_store: 'the state cannot be stored',
  cannot_listen: 'the listen address cannot be used',
  unfinished: 'the commit in force has yet to be applied',
  owed: 'handlers are owed',
  no_canary: "no host matches 'after'",
} as const;

export type Trouble = keyof typeof TROUBLES;

/** What health depends on besides the state and the settings. */
export interface Surroundings {
  /** A pass holds the run lock, so what is stored as begun may still end well. */
  readonly isPassGoing: boolean;
  /** How the last run in the history ended. Some failures leave no trace in the state. */
  readonly lastRun: 'none' | 'failed' | 'well';
  readonly isPaused: boolean;
  readonly isUnreachable: boolean;
  readonly isOnOldSettings: boolean;
  readonly cannotStore: boolean;
  readonly cannotListen: boolean;
}

export function troublesOf(state: State, policy: Policy, around: Surroundings): Trouble[] {
  const { tried, running, loading, undoing, lifeline } = state;
  const own = mainSelection(state, policy);
  const wasCutShort = !around.isPassGoing && (running ?? loading) !== undefined;
  const hasFailed =
    around.lastRun === 'failed' ||
    wasCutShort ||
    tried?.failure !== undefined ||
    own?.isDone === false;
  const isDue =
    tried?.status === 'due' ||
    tried?.isPartlyUndone === true ||
    undoing !== undefined ||
    (own !== undefined && own.commit !== tried?.commit);
  const hold = activeHold(state);
  const holds: Record<Trouble, boolean> = {
    no_run:
      !policy.check && !hasFailed ? state.good === undefined && !hold : around.lastRun === 'none',
    failed: hasFailed,
    refused: state.refused !== undefined,
    held: hold !== undefined,
    unreachable: around.isUnreachable || lifeline?.silence !== undefined,
    paused: around.isPaused,
    unmatched: tried?.isUnmatched === true,
    check_mode: policy.check,
    old_settings: around.isOnOldSettings || state.settingsFault !== undefined,
    cannot_store: around.cannotStore,
    cannot_listen: around.cannotListen,
    unfinished: isDue && !around.isPassGoing && !hasFailed && !hold,
    owed: tried?.leftOwed === true,
    no_canary: matchesNoHost(state, policy),
  };
  return (Object.keys(TROUBLES) as Trouble[]).filter((trouble) => holds[trouble]);
}
