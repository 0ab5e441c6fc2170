// How a run changes the state.
import { bootId } from '../host/process-identity.ts';
import { backoffMs } from '../source/backoff.ts';
import type { Attempt, ConvergeResult } from './attempt.ts';
import type { Settings } from '../settings/settings.ts';
import type { State } from './state.ts';
import { sourceOf } from './trust.ts';

const SUCCESSES_KEPT = 50;
const UNFINISHED_KEPT = 20;
const FIRST_RETRY_MS = 60_000;
const LONGEST_RETRY_MS = 3_600_000;

export function retryTime({ pollMs }: Settings, failures: number): number {
  return Date.now() + backoffMs(failures, Math.min(pollMs ?? Infinity, FIRST_RETRY_MS), LONGEST_RETRY_MS);
}

function selectionOf({ playbooks, tags, skipTags, limit }: Settings): string {
  return JSON.stringify([playbooks, tags, skipTags, limit]);
}

/** Whether the last run of these playbooks and tags failed. The success of other ones does not make up for that. */
export function isUnfinished(settings: Settings, { unfinished = [] }: State): boolean {
  return unfinished.includes(selectionOf(settings));
}

function noteUnfinished(settings: Settings, state: State, isOpen: boolean): void {
  const own = selectionOf(settings);
  const others = state.unfinished?.filter((selection) => selection !== own) ?? [];
  const all = isOpen ? [own, ...others].slice(0, UNFINISHED_KEPT) : others;
  state.unfinished = all.length > 0 ? all : undefined;
}

/** Stores the run as one that failed, which is what it will have been if this process is killed. */
export function recordStart({ settings, stored }: Attempt, commit: string): void {
  const { state } = stored;
  const failures = (state.tried?.commit === commit ? state.tried.failures : 0) + 1;
  state.tried = { commit, status: 'running', time: Date.now(), failures, boot: bootId() };
  state.retryAt = retryTime(settings, failures);
  noteUnfinished(settings, state, true);
  const at = state.sightings.findIndex((sighting) => sighting.commit === commit);
  const taken = state.sightings.splice(0, at + 1).at(-1);
  if (taken) state.held = undefined;
  if (taken) state.newest = { source: sourceOf({ settings, stored }), commit, time: taken.time };
  stored.trySave();
}

export function recordEnd({ settings, stored: { state } }: Attempt, commit: string, result: ConvergeResult): void {
  const { status, error } = result;
  const { tried } = state;
  state.paying = undefined;
  noteUnfinished(settings, state, status === 'failed');
  if (status === 'failed') {
    const failures = tried?.status === 'running' ? tried.failures : 1;
    state.tried = { commit, status, time: Date.now(), failures, error };
    state.retryAt = retryTime(settings, failures);
  } else if (status !== 'skipped') {
    if (tried?.status !== status) state.tried = { commit, status, time: Date.now(), failures: 0 };
    state.good = commit;
    if (!state.succeeded?.includes(commit))
      state.succeeded = [commit, ...(state.succeeded ?? [])].slice(0, SUCCESSES_KEPT);
    state.retryAt = undefined;
  }
}
