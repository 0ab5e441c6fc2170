import type { Envelope, RunEndFields, RunStartFields, TaskFields } from './event.ts';
import type { RunRecord } from './history.ts';

const MOST_WARNINGS = 20;

export type FailedTask = Pick<TaskFields, 'task' | 'source'>;

/** Adds up a run's events into its `run_end` event. */
export class RunTally {
  corrective = 0;
  failedTask: FailedTask | undefined;
  private readonly counts = { ok: 0, changed: 0, skipped: 0, failed: 0 };
  private readonly warnings = new Set<string>();
  private firstError: string | undefined;

  constructor(readonly start: Envelope & RunStartFields) {}

  addTask(
    { task, status, source, error, forgiven, corrective }: TaskFields,
    changedAnyway = false,
  ): void {
    if (corrective) this.corrective++;
    if (forgiven) this.counts[changedAnyway ? 'changed' : 'ok']++;
    else this.counts[status]++;
    if (status !== 'failed' || forgiven) return;
    if (this.firstError === undefined) this.failedTask = { task, source };
    this.addError(`${task} (${source}): ${error}`);
  }

  addError(error: string): void {
    this.firstError ??= error;
  }

  addWarning(warning: string): void {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.add(warning);
  }

  end(
    exitCode: number,
    durationMs: number,
    error: string | undefined,
  ): { event: 'run_end' } & RunEndFields {
    const failed = exitCode !== 0;
    const success = this.counts.changed > 0 ? 'changed' : 'ok';
    return {
      event: 'run_end',
      status: failed ? 'failed' : success,
      ...this.counts,
      duration_ms: Math.round(durationMs),
      error: failed
        ? (error ?? this.firstError ?? `the run ended with exit code ${exitCode}`)
        : null,
      check: this.start.check,
      warnings: this.warnings.size > 0 ? [...this.warnings] : undefined,
    };
  }

  record(end: Envelope & RunEndFields): RunRecord {
    const { run, commit, trigger, time: started } = this.start;
    const { status, ok, changed, skipped, failed, duration_ms, error, check, time: ended } = end;
    return {
      run: run ?? '',
      commit,
      trigger,
      started,
      ended,
      status,
      ok,
      changed,
      skipped,
      failed,
      duration_ms,
      error,
      check,
    };
  }
}
