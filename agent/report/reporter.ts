// Turns what happens into the events of docs/reporting.md, and hands them to history and the sinks.
import type { EngineEvent, TaskInfo } from '../engine/events.ts';
import { EXIT, messageOf } from '../values/errors.ts';
import { deliverInBackground } from './delivery.ts';
import type {
  Envelope,
  EventBody,
  Level,
  ReportEvent,
  RunEndFields,
  RunStartFields,
  TaskVerdict,
} from './event.ts';
import { addFetchFailure, endFetchTrouble } from './fetch-trouble.ts';
import { History, type RunRecord } from './history.ts';
import { tellJournal } from './journal.ts';
import { Outputs } from './outputs.ts';
import { RunTally, type FailedTask } from './run-tally.ts';
import type { SinkSettings } from './sinks/sink.ts';
import { diffText, errorText, reportable, taskFields } from './task-event.ts';
import { oneLine } from './text.ts';

export interface ReportSettings {
  readonly stateDir: string;
  readonly sinks: readonly SinkSettings[];
  readonly historyRuns: number;
}

export interface ReporterOptions {
  readonly host: string;
  /** Which of the host's cron lines or timers this is. */
  readonly job?: string;
  /** Also print each event on standard output, as the agent does. */
  readonly print?: boolean;
  /** Also send the important events to the journal. For commands, whose output is plain text. */
  readonly tellsJournal?: boolean;
  /** Keep what `--diff` would show in the history, for a run that has no console. */
  readonly keepsDiffs?: boolean;
  /** Called with events once they are stored. */
  onEvents?(events: readonly ReportEvent[]): void;
  /** Called when the metrics would read differently. */
  writeMetrics?(): void;
}

type RunStart = Omit<RunStartFields, 'check'> & { commit: string | undefined; check?: boolean };

export const STOPPED = 'the run was stopped before its end';

/** Events are written in batches, so that a quick run makes few system calls. */
const BATCH_MS = 100;

function randomId(): string {
  return Math.floor(Math.random() * 2 ** 48)
    .toString(16)
    .padStart(12, '0');
}

function levelOf(body: EventBody): Level {
  if (body.event === 'run_start') return 'info';
  if (body.event === 'run_end') return body.status === 'failed' ? 'error' : 'info';
  if (body.event !== 'task') return 'error';
  if (body.status === 'failed') return body.forgiven ? 'warn' : 'error';
  return body.status === 'changed' ? 'info' : 'debug';
}

const now = (): number => process.uptime() * 1000;

/** No method throws: a full disk or a broken sink must not stop a run. */
export class Reporter {
  /** Why something could not be stored, if so. */
  fault: string | undefined;
  /** The task that has started and not yet ended. */
  runningTask: TaskInfo | undefined;
  private readonly history: History;
  private outputs: Outputs | undefined;
  private tally: RunTally | undefined;
  private origin: Pick<ReportEvent, 'run' | 'commit'> = { run: null, commit: null };
  private pending: ReportEvent[] = [];
  private timer: NodeJS.Timeout | undefined;
  private startedAt = 0;
  private flushedAt = 0;
  private sequence = 0;
  private diffs = '';

  constructor(
    private readonly settings: ReportSettings,
    private readonly options: ReporterOptions,
  ) {
    this.history = new History(settings.stateDir);
  }

  /** The id of the run in progress. */
  get run(): string | undefined {
    return this.origin.run ?? undefined;
  }

  /** The caller holds the run lock from here to `runEnd`. */
  runStart({ commit, check, ...fields }: RunStart): void {
    this.endAbandonedRun();
    this.origin = { run: randomId(), commit: commit ?? null };
    this.sequence = 0;
    this.startedAt = now();
    this.attempt(() => this.history.begin(this.options.job));
    this.tally = new RunTally(
      this.add({ event: 'run_start', ...fields, check: check || undefined }),
    );
    this.flush();
  }

  /** Takes the engine's events. `known` holds the fields of a task that only the caller knows. */
  readonly emit = (event: EngineEvent, known?: TaskVerdict): void => {
    const { tally } = this;
    if (!tally) return;
    if (this.options.keepsDiffs && 'showsDiff' in event) this.diffs += diffText(event);
    if (event.type === 'task_start') this.runningTask = event.task;
    else if (event.type === 'error') tally.addError(errorText(event.error));
    else if (event.type === 'notice' && event.level !== 'info')
      tally.addWarning(reportable(event.message));
    else if (event.type === 'task_end') {
      this.runningTask = undefined;
      const detail = known?.detail ?? this.diffs;
      this.diffs = '';
      const extra = { detail: detail === '' ? undefined : reportable(detail) };
      const fields = Object.assign({ event: 'task' as const }, taskFields(event), known, extra);
      const task = this.add(fields);
      tally.addTask(task, event.result.get('changed') === true);
      if (now() - this.flushedAt >= BATCH_MS) this.flush();
      else this.timer ??= setTimeout(() => this.flush(), BATCH_MS).unref();
    }
  };

  /** How the run in progress would be reported if it ended now, and the task that failed first. */
  ending(
    exitCode: number,
    error?: unknown,
  ): { end: RunEndFields; failedTask?: FailedTask } | undefined {
    const { tally } = this;
    if (!tally) return undefined;
    const interrupted = exitCode === EXIT.interrupted ? STOPPED : undefined;
    const cause = error === undefined ? interrupted : errorText(error);
    return {
      end: tally.end(exitCode, now() - this.startedAt, cause),
      failedTask: tally.failedTask,
    };
  }

  /**
   * Without an `error`, a failed run is reported with its first failure. Undefined if no run is in
   * progress.
   */
  runEnd({ exitCode, error }: { exitCode: number; error?: unknown }): RunRecord | undefined {
    const { tally } = this;
    const end = this.ending(exitCode, error)?.end;
    if (!tally || !end) return undefined;
    return this.finishRun(tally, this.add({ event: 'run_end', ...end }), this.options.job);
  }

  /** Reports the end of a run whose process died, if any. The caller holds the run lock. */
  endAbandonedRun(
    cause = 'the run was cut short: its process was killed, or the host went down',
  ): RunRecord | undefined {
    return this.attempt(() => {
      const { events = [], unsent = [], job } = this.history.openRun() ?? {};
      const start = events[0];
      const last = events.at(-1);
      if (start?.event !== 'run_start' || !last) return undefined;
      const tally = new RunTally(start);
      this.tally = tally;
      for (const event of events) if (event.event === 'task') tally.addTask(event);
      this.origin = { run: start.run, commit: start.commit };
      this.sequence = events.length;
      this.send(unsent);
      // This also ends a line that was cut short.
      this.attempt(() => this.history.markSent());
      const durationMs = Date.parse(last.time) - Date.parse(start.time);
      const end =
        last.event === 'run_end' ? last : this.add(tally.end(EXIT.error, durationMs, cause));
      return this.finishRun(tally, end, job);
    });
  }

  fetchFailed(error: unknown): void {
    const event = this.add({ event: 'fetch_failed', error: errorText(error) });
    this.flush();
    this.attempt(() => addFetchFailure(this.settings.stateDir, event.error));
    this.refreshMetrics();
  }

  fetched(): void {
    this.attempt(() => {
      if (endFetchTrouble(this.settings.stateDir)) this.refreshMetrics();
    });
  }

  commitRefused(commit: string, error: unknown): void {
    const event = this.add({ event: 'commit_refused', error: errorText(error) });
    event.commit = commit;
    this.flush();
  }

  /** Reports a message from kedge itself, apart from any task. */
  notice(level: Level | 'warning', message: string): void {
    const event = this.add({ event: 'notice', message: reportable(message) });
    event.level = level === 'warning' ? 'warn' : level;
    this.flush();
  }

  refreshMetrics(): void {
    this.attempt(() => this.options.writeMetrics?.());
  }

  /** Stores the last events. With `deliver`, it also starts delivery and waits a moment for it. */
  async close({ deliver = true } = {}): Promise<void> {
    this.flush();
    this.refreshMetrics();
    if (!deliver || this.settings.sinks.length === 0) return;
    await deliverInBackground(this.settings).catch((error: unknown) => this.noteFault(error));
  }

  private add<const Body extends EventBody>(body: Body): Body & Envelope {
    const { run, commit } = this.origin;
    const id = run === null ? randomId() + randomId() : `${run}-${++this.sequence}`;
    const time = new Date().toISOString();
    const level = levelOf(body);
    const host = this.options.host;
    const event = Object.assign({ time, level, id, event: body.event, host, run, commit }, body);
    this.pending.push(event);
    return event;
  }

  private finishRun(
    tally: RunTally,
    end: Extract<ReportEvent, { event: 'run_end' }>,
    job: string | undefined,
  ): RunRecord {
    const record = { ...tally.record(end), ...(job !== undefined && { job }) };
    this.flush();
    this.attempt(() => this.history.finish(record, tally.corrective, this.settings.historyRuns));
    this.tally = undefined;
    this.runningTask = undefined;
    this.origin = { run: null, commit: null };
    return record;
  }

  private flush(): void {
    clearTimeout(this.timer);
    const events = this.pending;
    this.pending = [];
    this.timer = undefined;
    if (events.length === 0) return;
    if (this.tally) this.attempt(() => this.history.append(events));
    this.send(events);
    if (this.tally && this.outputs) this.attempt(() => this.history.markSent());
    this.flushedAt = now();
  }

  private send(events: readonly ReportEvent[]): void {
    const { settings, options } = this;
    if (options.print || settings.sinks.length > 0) {
      this.outputs ??= new Outputs(settings, options.print ?? false, (error) =>
        this.noteFault(error),
      );
      this.outputs.write(events);
    }
    if (options.tellsJournal && !settings.sinks.some(({ type }) => type === 'journald'))
      tellJournal(events);
    options.onEvents?.(events);
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.noteFault(error);
      return undefined;
    }
  }

  private noteFault(error: unknown): void {
    if (this.fault !== undefined) return;
    this.fault = oneLine(messageOf(error));
    process.stderr.write(`[WARNING]: A report could not be stored: ${this.fault}\n`);
  }
}
