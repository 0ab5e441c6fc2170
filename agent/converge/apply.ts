// The step `run`: runs a loaded site, and returns its result.
import type { RunResult } from '../core/protocol.ts';
import type { RunSummary } from '../engine/run-types.ts';
import { runSite } from '../engine/run.ts';
import type { Trigger } from '../report/event.ts';
import { hostNameOf } from '../state/host-name.ts';
import { EXIT } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import { findEvidence } from './evidence.ts';
import { offerGalaxyCommand } from './galaxy-command.ts';
import { RunRecords } from './run-records.ts';
import type { Loaded } from './prepare.ts';
import { RecordedRun } from './recorded-run.ts';

/** A run whose tasks have ended. Its records stay open until it is known whether it is undone. */
export interface Applied {
  readonly result: RunResult;
  closeRecords(isUndone: boolean): void;
  closeReport(): void;
}

interface RunStep {
  commit: string;
  trigger: Trigger;
  loaded: Loaded;
}

function noPlayMatched({ settings }: Attempt): string {
  const mend = "Check the plays' hosts, the inventory and the limit";
  return `No play is for this machine (${hostNameOf(settings)}), so nothing was applied. ${mend}`;
}

export async function apply(
  attempt: Attempt,
  { commit, trigger, loaded }: RunStep,
): Promise<Applied> {
  const { site, events } = loaded;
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
  if (!settings.check) run.records = new RunRecords(attempt, commit, site.request);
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
      missing: run.entriesOf(summary?.missingHandlers ?? []),
      evidence: failure && findEvidence(site, run.fatalError, failure.error),
    },
    closeRecords(isUndone) {
      const kept = exitCode === EXIT.ok ? 'whole' : 'partial';
      run.records?.close(isUndone ? 'undone' : kept);
      run.records = undefined;
    },
    closeReport: () => void reporter.runEnd({ exitCode, error: crash }),
  };
}
