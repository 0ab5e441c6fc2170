// Messages that both the core and the commands print.
import { localTime, shortCommit } from '../report/text.ts';
import type { Waiting } from './state.ts';

const MOST_AWAITED = 10;
const NO_CANARY =
  "none is known. If 'after' is mistyped, fix it in a commit with the line 'Skip-Canaries: REASON'";

export function describeHold({ commit, reason }: { commit: string; reason: string }): string {
  return (
    `The commit ${shortCommit(commit)} is held: ${reason}. Push a new one, or run: ` +
    'kedge rollback --release'
  );
}

export function describeAwaited({ awaited = [] }: Waiting): string {
  if (awaited.length === 0) return NO_CANARY;
  const named = awaited.slice(0, MOST_AWAITED).map(({ host, why }) => `${host} (${why})`);
  const more = awaited.length > MOST_AWAITED ? ` and ${awaited.length - MOST_AWAITED} more` : '';
  return named.join(', ') + more;
}

/** `until` is by the time of day. */
export function describeWaiting(waiting: Waiting, until: number): string {
  const commit = `The commit ${shortCommit(waiting.commit)}`;
  if (waiting.reason === 'canaries')
    return `${commit} waits for canaries: ${describeAwaited(waiting)}.`;
  const reason = waiting.reason === 'soak' ? 'is soaking' : 'waits for a maintenance window';
  return `${commit} ${reason} until ${localTime(until)}.`;
}
