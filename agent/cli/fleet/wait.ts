// `kedge fleet --wait`: follows one commit until every host has applied it, one has failed, or the
// time is up.
import { rollOutOf, type RollOut } from '../../fleet/roll-out.ts';
import { needsAttention, type FleetView } from '../../fleet/view.ts';
import { sleep } from '../../host/sleep.ts';
import { errorText } from '../../report/task-event.ts';
import { forTerminal, shortCommit } from '../../report/text.ts';
import { formatDuration } from '../../values/duration.ts';
import { EXIT } from '../../values/errors.ts';
import type { Ancestry } from './commit.ts';
import { attentionLines, countOf, waitingLines } from './text.ts';

export interface Wait {
  readonly commit: string;
  readonly ancestry: Ancestry;
  readonly timeoutMs: number;
  read(): Promise<FleetView>;
  print(text: string): void;
}

export const EXIT_LATE = 3;
const FIRST_LOOK_MS = 500;
const LONGEST_LOOK_MS = 5000;

function describe({ applied, failed, pending }: RollOut): string {
  const failures = failed.length > 0 ? `, ${failed.length} failed` : '';
  return `${applied.length} of ${applied.length + failed.length + pending.length} applied${failures}`;
}

function describePending({ pending }: RollOut, now: number): string[] {
  const unwell = attentionLines(pending.filter(needsAttention), now);
  return [...unwell, ...waitingLines(pending.filter((host) => !needsAttention(host)))];
}

/** The exit code and the last words, once there is nothing more to wait for. */
function verdictOn(
  rollOut: RollOut,
  wait: Wait,
  isLate: boolean,
): { exitCode: number; lines: string[] } | undefined {
  const { applied, failed, pending } = rollOut;
  const commit = shortCommit(wait.commit);
  const now = Date.now();
  if (failed.length > 0) {
    const rest =
      pending.length > 0
        ? [`Not applied on ${countOf(pending)}:`, ...describePending(rollOut, now)]
        : [];
    return {
      exitCode: EXIT.failed,
      lines: [
        `${commit} has failed on ${countOf(failed)}:`,
        ...attentionLines(failed, now),
        ...rest,
      ],
    };
  }
  if (applied.length > 0 && pending.length === 0) {
    return {
      exitCode: EXIT.ok,
      lines: [
        `${commit} is applied on ` +
          `${applied.length === 1 ? 'the one host' : `all ${countOf(applied)}`}.`,
      ],
    };
  }
  if (!isLate) return undefined;
  const after = `After ${formatDuration(wait.timeoutMs)}`;
  if (pending.length === 0)
    return { exitCode: EXIT_LATE, lines: [`${after}, no host has reported.`] };
  return {
    exitCode: EXIT_LATE,
    lines: [
      `${after}, ${commit} is not applied on ${countOf(pending)}:`,
      ...describePending(rollOut, now),
    ],
  };
}

export async function waitForCommit(wait: Wait): Promise<{ exitCode: number; view: FleetView }> {
  const started = performance.now();
  let shown = '';
  const show = (progress: string): void => {
    if (progress !== shown)
      wait.print(forTerminal(Date.now(), `${shortCommit(wait.commit)}: ${progress}`));
    shown = progress;
  };
  // A first read that fails is a mistake in the command. A later one is the server's, and may pass.
  let view = await wait.read();
  for (;;) {
    const mentioned = view.hosts.flatMap(({ report }) =>
      [report?.commit ?? [], report?.failure?.commit ?? []].flat(),
    );
    const later = await wait.ancestry.descendantsAmong(mentioned);
    const rollOut = rollOutOf(view, wait.commit, (other) => later.has(other));
    const spentMs = performance.now() - started;
    if (!shown.startsWith('Cannot')) show(describe(rollOut));
    const verdict = verdictOn(rollOut, wait, spentMs >= wait.timeoutMs);
    if (verdict) {
      wait.print(`${verdict.lines.join('\n')}\n`);
      return { exitCode: verdict.exitCode, view };
    }
    await sleep(Math.min(FIRST_LOOK_MS + spentMs / 20, LONGEST_LOOK_MS, wait.timeoutMs - spentMs));
    try {
      view = await wait.read();
      if (shown.startsWith('Cannot')) shown = '';
    } catch (error) {
      show(errorText(error));
    }
  }
}
