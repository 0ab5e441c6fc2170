// The step `run`: runs a loaded site, and says how it went.
import type { RunResult } from '../core/protocol.ts';
import type { RunSummary } from '../engine/run-types.ts';
import { runSite } from '../engine/run.ts';
import type { Trigger } from '../report/event.ts';
import { hostNameOf } from '../state/host-name.ts';
import { EXIT } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import { findEvidence } from './evidence.ts';
import { offerGalaxyCommand } from './galaxy-command.ts';
import { RunMemory } from './memory.ts';
import type { Loaded } from './prepare.ts';
import { RecordedRun } from './recorded-run.ts';

/** A run whose tasks have ended. What is kept of it depends on whether it is undone. */
export interface Applied {
  readonly result: RunResult;
  closeMemory(isUndone: boolean): void;
  closeReport(): void;
}

function noPlayMatched({ settings }: Attempt): string {
  const mend = "Check the plays' hosts, the inventory and the limit";
  return `No play is for this machine (${hostNameOf(settings)}), so nothing was applied. ${mend}`;
}

export async function apply(
  attempt: Attempt,
  {
    commit,
    trigger,
    loaded: { site, events },
  }: { commit: string; trigger: Trigger; loaded: Loaded },
): Promise<Applied> {
  const { settings, options, reporter, stored } = attempt;
  offerGalaxyCommand(settings);
  const run = new RecordedRun(attempt, commit, site);
  const { version, reason } = site.ansibleVersion;
  reporter.runStart({
    trigger,
    commit,
    check: settings.check,
    ansible_version: version,
    ansible_version_reason: reason,
  });
  stored.tell({ type: 'run_began', run: reporter.run ?? '' });
  if (stored.state.running) stored.trySave();
  if (!settings.check) run.memory = new RunMemory(attempt, commit, site.request);
  let summary: RunSummary | undefined;
  let crash: unknown;
  try {
    for (const event of events) run.emit(event);
    summary = await runSite(site, run);
  } catch (error) {
    crash = error;
    options.viewer?.error(error);
  }
  const exitCode = summary?.exitCode ?? EXIT.error;
  const isUnmatched = exitCode === EXIT.ok && !summary?.matchedHosts;
  if (isUnmatched) attempt.warn(noPlayMatched(attempt));
  const { end, failedTask } = reporter.ending(exitCode, crash) ?? {};
  const failure = end?.error ? { error: end.error, ...failedTask } : undefined;
  return {
    result: {
      status: end?.status ?? 'failed',
      exitCode,
      failure,
      wasStopped: exitCode === EXIT.interrupted || (exitCode !== EXIT.ok && run.shouldStop()),
      isUnmatched,
      missing: run.debtsOf(summary?.missingHandlers ?? []),
      evidence: failure && findEvidence(site, run.fatalError, failure.error),
    },
    closeMemory(isUndone) {
      const kept = exitCode === EXIT.ok ? 'whole' : 'partial';
      run.memory?.close(isUndone ? 'undone' : kept);
      run.memory = undefined;
    },
    closeReport: () => void reporter.runEnd({ exitCode, error: crash }),
  };
}
