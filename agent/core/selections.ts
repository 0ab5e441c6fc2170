// A selection is a choice of playbooks, tags and limit. Each has its own record, so that the
// success of one does not hide the failure of another.
import { owedIn } from './owed.ts';
import type { Policy } from './protocol.ts';
import type { Selection, State } from './state.ts';

const SELECTIONS_KEPT = 20;
const COMMITS_TO_DISUSE = 5;

export function ownSelection({ selections }: State, policy: Policy): Selection | undefined {
  return selections.find(({ key }) => key === policy.selection);
}

/**
 * The selection that stands for the whole host: the settings file's, unless recent commits were
 * never run with it.
 */
export function mainSelection(state: State, policy: Policy): Selection | undefined {
  const main = state.selections.find(({ key }) => key === policy.mainSelection);
  const isInUse = state.commits.slice(0, COMMITS_TO_DISUSE).some(({ id }) => id === main?.commit);
  return isInUse ? main : ownSelection(state, policy);
}

/**
 * A run of some tags, or of another playbook, beside the host's usual runs. It marks its commit
 * neither as good nor as failing.
 */
export function isSideRun(state: State, policy: Policy): boolean {
  return (mainSelection(state, policy)?.key ?? policy.selection) !== policy.selection;
}

export function withSelection(
  state: State,
  policy: Policy,
  commit: string,
  isDone: boolean,
): State {
  const others = state.selections.filter(({ key }) => key !== policy.selection);
  return {
    ...state,
    selections: [{ key: policy.selection, commit, isDone }, ...others].slice(0, SELECTIONS_KEPT),
  };
}

/**
 * Whether the settings' own playbooks and tags have yet to succeed with the commit that the host is
 * on.
 */
export function isBehind(state: State, policy: Policy): boolean {
  const own = ownSelection(state, policy);
  return own !== undefined && (!own.isDone || own.commit !== state.tried?.commit);
}

/** Whether the commit that the host is on still needs a run that succeeds. */
export function isUnfinished(state: State, policy: Policy): boolean {
  if (!state.tried) return false;
  return state.tried.status !== 'applied' || isBehind(state, policy);
}

/** Whether running a commit again would be a repeat of a run that succeeded. */
export function isApplied({ tried, owed }: State, commit: string): boolean {
  return (
    tried?.commit === commit &&
    tried.status === 'applied' &&
    !tried.isPartlyUndone &&
    owedIn(owed).length === 0
  );
}
