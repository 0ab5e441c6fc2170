// Runs a loaded site, and records how it went.
import type { RunSummary } from '../engine/run-types.ts';
import { runSite } from '../engine/run.ts';
import { nodename } from '../facts/names.ts';
import { errorText } from '../report/task-event.ts';
import { EXIT } from '../values/errors.ts';
import type { Attempt, ConvergeResult } from './attempt.ts';
import { offerGalaxyCommand } from './galaxy-command.ts';
import { RunMemory } from './memory.ts';
import type { Loaded } from './prepare.ts';
import { recordEnd } from './record.ts';
import { RecordedRun } from './recorded-run.ts';
import { isApplied } from './state.ts';

/** Whether a failure of this commit is to be rolled back. */
function isOnTrial({ settings, stored: { state } }: Attempt, commit: string): boolean {
  const hasSucceeded = state.good === commit || state.succeeded?.includes(commit);
  return settings.onFailure === 'rollback' && !settings.check && !hasSucceeded;
}

function giveUp(attempt: Attempt, commit: string, run: string | undefined): void {
  (require('./rollback/hold.ts') as typeof import('./rollback/hold.ts')).giveUpOn(attempt, commit, run);
}

async function rollBack(attempt: Attempt, commit: string): Promise<void> {
  giveUp(attempt, commit, attempt.reporter.run);
  const { finishRollback } = require('./rollback/rollback.ts') as typeof import('./rollback/rollback.ts');
  await finishRollback(attempt).catch((error: unknown) => attempt.warn(`The rollback failed: ${errorText(error)}`));
}

function noPlayMatched({ settings }: Attempt): string {
  const name = settings.host ?? nodename();
  return `No play is for this machine (${name}), so nothing was applied. Check the plays' hosts, the inventory and the limit`;
}

export async function apply(attempt: Attempt, commit: string, loaded: Loaded): Promise<ConvergeResult> {
  const { settings, options, reporter, stored } = attempt;
  offerGalaxyCommand(settings);
  const run = new RecordedRun(attempt, commit, loaded.site);
  const isNew = stored.state.tried?.commit !== commit && ['schedule', 'retry', 'drift'].includes(options.trigger);
  if (!settings.check && !isApplied(stored.state, commit)) run.start();
  reporter.runStart({ trigger: isNew ? 'commit' : options.trigger, commit, check: settings.check });
  if (!settings.check) run.memory = new RunMemory(attempt, commit, loaded.site.request);
  let summary: RunSummary | undefined;
  let crash: unknown;
  try {
    for (const event of loaded.events) run.emit(event);
    summary = await runSite(loaded.site, run);
  } catch (error) {
    options.viewer?.error((crash = error));
  }
  for (const handler of summary?.missingHandlers ?? []) {
    attempt.warn(`The handler '${handler.name}' was owed from an earlier run, but no longer exists. It is dropped.`);
    run.settle([handler]);
  }
  const exitCode = summary?.exitCode ?? EXIT.error;
  if (exitCode === EXIT.ok && !summary?.matchedHosts) attempt.warn(noPlayMatched(attempt));
  const hasFailed = exitCode !== EXIT.ok && exitCode !== EXIT.interrupted && !run.shouldStop();
  const isUndone = hasFailed && isOnTrial(attempt, commit);
  run.memory?.close(isUndone ? 'undone' : exitCode === EXIT.ok ? 'whole' : 'partial');
  if (isUndone) await rollBack(attempt, commit);
  const record = reporter.runEnd({ exitCode, error: crash });
  const result = { status: record?.status ?? 'failed', exitCode, commit, error: record?.error ?? undefined };
  if (settings.check || isUndone) return result;
  recordEnd(attempt, commit, result);
  if (exitCode === EXIT.ok && !run.hasRebooted) stored.state.reboots = undefined;
  return result;
}

/** For a run that this process will not live to end. */
export function abandon(attempt: Attempt, error: unknown): void {
  const { reporter, options, stored, settings } = attempt;
  const commit = stored.state.tried?.commit;
  const { run } = reporter;
  const result = { status: 'failed', exitCode: EXIT.failed, error: errorText(error) } as const;
  options.viewer?.error(error);
  if (!reporter.runEnd({ exitCode: result.exitCode, error })) reporter.notice('error', result.error);
  else if (commit !== undefined && !settings.check) {
    recordEnd(attempt, commit, result);
    // There is no time left to roll it back, so the next start does.
    if (isOnTrial(attempt, commit)) giveUp(attempt, commit, run);
    stored.trySave();
  }
}
