// A task may reboot the host. That ends the run and starts another, so without a cap it could loop.
import { shortCommit } from '../report/text.ts';
import { owedEntryKey, owedIn, withChange, type OwedEntry } from './owed.ts';
import type { Policy } from './protocol.ts';
import type { State } from './state.ts';
import { withNote, withPass, withState, type Turn } from './turn.ts';

export const REBOOT_HINT = 'Make the task conditional and push a new commit, or raise max_reboots.';
const MOST_CUT_SHORT = 5;
/** After too many runs that the host did not survive, the next is held off for this long. */
const COOLDOWN_MS = 3_600_000;

function countOf({ reboots }: State, commit: string): number {
  return reboots?.commit === commit ? reboots.count : 0;
}

/** Why a commit may not reboot the host again, if it has reached `max_reboots`. */
export function rebootRefusal(
  state: State,
  { maxReboots }: Policy,
  commit: string,
): string | undefined {
  const count = countOf(state, commit);
  if (count < maxReboots) return undefined;
  const done = `has rebooted this host ${count} times without a run that needed no reboot`;
  return `Refusing to reboot: the commit ${shortCommit(commit)} ${done}.`;
}

export function rebootComing(turn: Turn, settles: readonly OwedEntry[]): Turn {
  const { current } = turn.pass;
  const commit = current?.commit ?? turn.state.tried?.commit ?? '';
  return withState(withPass(turn, { current: current && { ...current, hasRebooted: true } }), {
    reboots: { commit, count: countOf(turn.state, commit) + 1 },
    rebooting: { boot: turn.now.boot, settles: settles.map(owedEntryKey) },
  });
}

/** The shutdown itself may be what failed the task, so only the next pass can tell. */
export function rebootFailed(turn: Turn): Turn {
  const { rebooting } = turn.state;
  return rebooting ? withState(turn, { rebooting: { ...rebooting, hasFailed: true } }) : turn;
}

/**
 * A handler that reboots is never seen to finish. If it stayed owed, it would run again at every
 * start.
 */
export function recoverReboot(turn: Turn): Turn {
  const { rebooting, reboots, owed } = turn.state;
  if (!rebooting) return turn;
  if (rebooting.hasFailed && rebooting.boot === turn.now.boot) {
    return withState(turn, {
      rebooting: undefined,
      reboots: reboots && { ...reboots, count: reboots.count - 1 },
    });
  }
  const settle = owedIn(owed).filter((entry) => rebooting.settles.includes(owedEntryKey(entry)));
  return withState(turn, { rebooting: undefined, owed: withChange(owed, { settle }) });
}

/** The host went down in a run, and no step had announced that, as when a script reboots. */
export function countUnannouncedReboot(turn: Turn, commit: string, since: number): Turn {
  if (turn.state.rebooting) return turn;
  const count = countOf(turn.state, commit) + 1;
  const restsUntil = count > turn.policy.maxReboots ? since + COOLDOWN_MS : undefined;
  return withState(turn, { reboots: { commit, count, restsUntil } });
}

/** Until when, and why, a commit must wait after too many unannounced reboots. */
export function rebootCooldown(
  { state, pass, time }: Turn,
  commit: string,
): { until: number; error: string } | undefined {
  const { reboots } = state;
  if (reboots?.commit !== commit || pass.order.trigger === 'manual') return undefined;
  if (reboots.restsUntil === undefined || reboots.restsUntil <= time) return undefined;
  const fact =
    `The host went down in each of the last ${reboots.count} runs of the commit ` +
    `${shortCommit(commit)}`;
  return {
    until: reboots.restsUntil,
    error: `${fact}, so the next is put off for an hour. ${REBOOT_HINT}`,
  };
}

/**
 * Counts the starts of a handler. One that always kills the run, as with a script that reboots, is
 * given up in the end.
 */
export function handlerBegan(before: Turn, handler: string, settles: readonly OwedEntry[]): Turn {
  const { handling, owed } = before.state;
  const count = handling?.handler === handler ? handling.count : 0;
  const turn = withState(before, { handling: { handler, count: count + 1 } });
  if (count < MOST_CUT_SHORT) return turn;
  const warning =
    `The handler '${handler}' was cut short ${count} times in a row. ` +
    'This is the last time that it runs';
  return withNote(
    withState(turn, { owed: withChange(owed, { settle: settles }) }),
    'warning',
    warning,
  );
}
