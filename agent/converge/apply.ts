// Runs a loaded site, and keeps the state true while it runs.
import { resolve } from 'node:path';
import type { EngineEvent, TaskInfo } from '../engine/events.ts';
import type { OwedHandler, RunHooks, RunSummary } from '../engine/run-types.ts';
import { runSite } from '../engine/run.ts';
import { nodename } from '../facts/names.ts';
import { statOf } from '../host/files.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { errorText } from '../report/task-event.ts';
import { EXIT } from '../values/errors.ts';
import type { Attempt, ConvergeResult } from './attempt.ts';
import { offerGalaxyCommand } from './galaxy-command.ts';
import type { Loaded } from './prepare.ts';
import { countHandlerStart, countReboot, forgive, isReboot } from './reboots.ts';
import { recordEnd, recordStart } from './record.ts';
import { isApplied, type State } from './state.ts';

/** The hooks through which one run reports, and stores what must outlive it. */
class RecordedRun implements RunHooks {
  readonly owedHandlers: OwedHandler[];
  hasRebooted = false;
  private hasStarted = false;
  private lastHandler: string | undefined;
  /** Owed by other playbooks of the same checkout, which other cron lines run. */
  private readonly owedElsewhere: State['owed'];
  private readonly playbooks: string[];
  private readonly show: ((event: EngineEvent) => void) | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly commit: string,
    { site }: Loaded,
  ) {
    const { owed } = attempt.stored.state;
    this.playbooks = site.request.playbooks;
    this.owedElsewhere = owed.filter(
      ({ playbooks = [] }) =>
        playbooks.some((name) => statOf(resolve(name))) && !playbooks.some((name) => this.playbooks.includes(name)),
    );
    this.owedHandlers = owed.filter((handler) => !this.owedElsewhere.includes(handler));
    this.show = attempt.options.viewer?.follow(site);
  }

  /** A run of a commit that is already applied calls this only before its first change, so most write nothing. */
  start(): void {
    if (!this.hasStarted) recordStart(this.attempt, this.commit);
    this.hasStarted = true;
  }

  emit(event: EngineEvent): void {
    const { deadline, reporter, options } = this.attempt;
    deadline.check();
    reporter.emit(event);
    this.show?.(event);
    options.emit?.(event);
  }

  beforeStep(task: TaskInfo, step: StepNotice, checkMode: boolean): void {
    const { attempt, commit } = this;
    attempt.deadline.check();
    if (checkMode || step.kind === 'claim' || attempt.settings.check) return;
    this.start();
    if (isReboot(step)) {
      forgive(attempt, task);
      countReboot(attempt, commit);
      attempt.stored.save();
      this.hasRebooted = true;
    } else if (task.pays?.length && 'description' in step && task.name !== this.lastHandler) {
      this.lastHandler = task.name;
      countHandlerStart(attempt, task);
      attempt.stored.trySave();
    }
  }

  storeOwedHandlers(owed: readonly OwedHandler[]): void {
    const { stored } = this.attempt;
    stored.state.owed = [...this.owedElsewhere, ...owed.map((handler) => ({ ...handler, playbooks: this.playbooks }))];
    this.start();
    stored.save();
  }

  shouldStop(): boolean {
    return this.attempt.options.shouldStop?.() ?? false;
  }
}

function noPlayMatched({ settings }: Attempt): string {
  const name = settings.host ?? nodename();
  return `No play is for this machine (${name}), so nothing was applied. Check the plays' hosts, the inventory and the limit`;
}

export async function apply(attempt: Attempt, commit: string, loaded: Loaded): Promise<ConvergeResult> {
  const { settings, options, reporter, stored } = attempt;
  offerGalaxyCommand(settings);
  const run = new RecordedRun(attempt, commit, loaded);
  const isNew = stored.state.tried?.commit !== commit && ['schedule', 'retry', 'drift'].includes(options.trigger);
  if (!settings.check && !isApplied(stored.state, commit)) run.start();
  reporter.runStart({ trigger: isNew ? 'commit' : options.trigger, commit, check: settings.check });
  let summary: RunSummary | undefined;
  let crash: unknown;
  try {
    for (const event of loaded.events) run.emit(event);
    summary = await runSite(loaded.site, run);
  } catch (error) {
    options.viewer?.error((crash = error));
  }
  const exitCode = summary?.exitCode ?? EXIT.error;
  if (exitCode === EXIT.ok && !summary?.matchedHosts) attempt.warn(noPlayMatched(attempt));
  const record = reporter.runEnd({ exitCode, error: crash });
  const result = { status: record?.status ?? 'failed', exitCode, commit, error: record?.error ?? undefined };
  if (settings.check) return result;
  recordEnd(attempt, commit, result);
  if (exitCode === EXIT.ok && !run.hasRebooted) stored.state.reboots = undefined;
  return result;
}

/** For a run that this process will not live to end. */
export function abandon(attempt: Attempt, error: unknown): void {
  const { reporter, options, stored, settings } = attempt;
  const commit = stored.state.tried?.commit;
  const result = { status: 'failed', exitCode: EXIT.failed, error: errorText(error) } as const;
  options.viewer?.error(error);
  if (!reporter.runEnd({ exitCode: result.exitCode, error })) reporter.notice('error', result.error);
  else if (commit !== undefined && !settings.check) {
    recordEnd(attempt, commit, result);
    stored.trySave();
  }
}
