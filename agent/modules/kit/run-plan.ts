import { carryOut, type Outcome } from '../../host/carry-out.ts';
import { isFileChange, type Change, type FileChange, type StepTraits } from '../../host/changes.ts';
import { differencesOf } from '../../host/differences.ts';
import { currentOverlay, onLiveHost } from '../../host/overlay/current.ts';
import { deferringSyncs } from '../../host/sync-ahead.ts';
import { toDict, toValue, type Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { ModuleFailure } from './failure.ts';
import { unforeseenFields } from './missing.ts';
import type { Claim, Plan, Planned, Step, SyncPlan } from './module.ts';
import { isSureToReboot } from './reboot-command.ts';
import type { Task } from './task.ts';

/**
 * A step as the rest of kedge sees it. Unlike the step, it can cross to another process. Its path
 * is absolute.
 */
export type StepNotice = ((Claim | FileChange) & { reboots?: false }) | OpaqueNotice;

export interface OpaqueNotice extends StepTraits {
  kind: 'action' | 'command';
  description: string;
  /**
   * Empty for an action. It may hold secrets: it is for telling what the command is, not for
   * reports.
   */
  argv: readonly string[];
  reboots: boolean;
  /**
   * Set by the run, never by the module: the other user that the task runs as, and whether it has
   * `no_log`.
   */
  origin?: { user: string | undefined; isSecret: boolean };
}

/**
 * Called with each step before it is carried out, and in check mode too. The step waits for its
 * promise.
 */
export type StepObserver = (notice: StepNotice) => void | Promise<void>;

/** The result of a task that an error ended. */
export function failureFields(error: unknown): Fields {
  const hint = error instanceof KedgeError ? error.hint : undefined;
  return {
    failed: true,
    msg: messageOf(error),
    hint,
    ...(error instanceof ModuleFailure ? error.fields : {}),
  };
}

function isPlan(planned: Planned): planned is Plan<Fields> | SyncPlan<Fields> {
  return Symbol.iterator in planned || Symbol.asyncIterator in planned;
}

function noticeOf(step: Step): StepNotice {
  if (step.kind === 'claim' || isFileChange(step)) {
    return step.path.startsWith('/') ? step : { ...step, path: `${process.cwd()}/${step.path}` };
  }
  const { kind, description, hasUnknownEffect, isIncidental, undo } = step;
  const argv = step.kind === 'command' ? step.argv : [];
  return {
    kind,
    description,
    argv,
    hasUnknownEffect,
    isIncidental,
    undo,
    reboots: step.reboots ?? isSureToReboot(step),
  };
}

/** Carries out what a module plans. Check mode, `--diff` and `changed` all come from here. */
class PlanRun {
  changed = false;
  backupFile: string | undefined;
  readonly differences: Fields[] = [];

  constructor(
    private readonly task: Task,
    private readonly observe: StepObserver,
  ) {}

  async drive(plan: Plan<Fields> | SyncPlan<Fields>): Promise<Fields> {
    let next = await plan.next();
    while (!next.done) {
      // A failed change is thrown at its yield, so that the module's own `catch` and `finally` see
      // it.
      next = await this.take(next.value).then(
        (outcome) => plan.next(outcome),
        (error: unknown) => plan.throw(error),
      );
    }
    return next.value;
  }

  private async take(step: Step): Promise<Outcome> {
    this.task.signal?.throwIfAborted();
    const announce = (): unknown => onLiveHost(() => this.observe(noticeOf(step)));
    const deferred = step.kind === 'write' ? deferringSyncs(announce) : undefined;
    await (deferred ? deferred.result : announce());
    if (step.kind === 'claim') return {};
    const differences = this.task.diffMode ? this.differencesOf(step) : [];
    if (this.task.checkMode) currentOverlay()?.record(step);
    const outcome = this.task.checkMode ? {} : await this.carryOut(step, deferred?.synced);
    this.differences.push(...differences);
    this.changed ||= isFileChange(step) || !step.isIncidental;
    this.backupFile ??= outcome.backupFile;
    return outcome;
  }

  private differencesOf(change: Change): Fields[] {
    return differencesOf(change);
  }

  private carryOut(change: Change, synced: Promise<unknown> | undefined): Promise<Outcome> {
    return carryOut(change, this.task.programOptions(), async () => {
      await synced;
      // A task that ran out of time meanwhile has been recorded as having changed nothing.
      this.task.signal?.throwIfAborted();
    });
  }
}

/** Runs a module's `plan` to its end. A failure is a result too. */
export async function runPlan(
  start: () => Planned,
  task: Task,
  observe: StepObserver,
): Promise<Dict> {
  const run = new PlanRun(task, observe);
  let fields: Fields;
  try {
    const planned = start();
    fields = isPlan(planned) ? await run.drive(planned) : await planned;
  } catch (error) {
    fields = unforeseenFields(error, task) ?? failureFields(error);
  }
  return toDict({
    backup_file: run.backupFile,
    diff: run.differences.length > 0 ? run.differences : undefined,
    warnings: task.warnings.length > 0 ? task.warnings : undefined,
    ...fields,
  }).set('changed', toValue(fields.changed ?? (run.changed && fields.failed !== true)));
}
