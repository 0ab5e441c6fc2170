// Opens the state that format 1 stored.
import type { OwedEntry } from '../core/owed.ts';
import type { KnownCommit, Sighting, State, Tried, Waiting } from '../core/state.ts';

export interface Format1 {
  tip?: string;
  tipName?: string;
  isTipAccepted?: boolean;
  sightings: Sighting[];
  tried?: {
    commit: string;
    status: 'running' | 'ok' | 'changed' | 'failed';
    time: number;
    failures: number;
    error?: string;
    boot?: string;
  };
  good?: string;
  succeeded?: string[];
  refused?: State['refused'];
  unparsable?: { commit: string; file: string; isVariables: boolean };
  unfinished?: string[];
  held?: { commit: string; reason: string };
  undoing?: State['undoing'];
  waiting?: Waiting;
  retryAt?: number;
  owed: OwedEntry[];
  paying?: State['handling'];
  newest?: State['newest'];
  verified?: State['verified'];
  reboots?: State['reboots'];
}

/** Every run of that format behaved in this way. */
const ANSIBLE = { version: 'released', reason: 'this host used it before' };

function commitsOf({ tried, good, succeeded = [], held }: Format1): KnownCommit[] {
  const ids = [...new Set([tried?.commit, held?.commit, good, ...succeeded])].filter(
    (id) => id !== undefined,
  );
  return ids.map((id) => ({
    id,
    hasSucceeded: id === good || succeeded.includes(id) || undefined,
    isFailing: (id === tried?.commit && tried.status === 'failed') || undefined,
    hold: id === held?.commit ? { reason: held.reason } : undefined,
    ansible: ANSIBLE,
  }));
}

function triedOf({
  commit,
  status,
  failures,
  error = 'the run failed',
}: NonNullable<Format1['tried']>): Tried {
  if (status === 'failed') return { commit, status, failures, failure: { error } };
  // A run was counted as failed from its start.
  if (status === 'running') return { commit, status: 'due', failures: Math.max(0, failures - 1) };
  return { commit, status: 'applied', failures: 0 };
}

export function migrate(old: Format1): State {
  const {
    tip,
    tried,
    held,
    unparsable,
    good,
    refused,
    undoing,
    waiting,
    retryAt,
    newest,
    verified,
    reboots,
  } = old;
  const commit = tried?.commit ?? '';
  const isRunning = tried?.status === 'running';
  return {
    tip:
      tip === undefined
        ? undefined
        : { id: tip, name: old.tipName, isAccepted: old.isTipAccepted === true },
    sightings: old.sightings.map((seen) =>
      seen.commit === held?.commit ? { ...seen, isAdmitted: true } : seen,
    ),
    waiting,
    commits: commitsOf(old),
    tried: tried && triedOf(tried),
    good,
    selections: (old.unfinished ?? []).map((key) => ({ key, commit, isDone: false })),
    trial: [],
    retryAt,
    refused,
    unreadable: unparsable && {
      commit: unparsable.commit,
      evidence: { file: unparsable.file, isVariables: unparsable.isVariables },
    },
    running: isRunning
      ? { commit, since: tried.time, boot: tried.boot ?? '', playbooks: [] }
      : undefined,
    // A run that had announced a reboot was stored with no boot.
    rebooting: isRunning && tried.boot === undefined ? { boot: '', settles: [] } : undefined,
    undoing,
    owed: { owed: old.owed },
    handling: old.paying,
    reboots,
    newest,
    verified,
  };
}
