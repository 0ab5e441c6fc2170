// Past runs: a file of events for each, and one index with their summaries and the totals that
// metrics need.
import { appendFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makePrivateFolder, writeAtomically } from '../host/durable.ts';
import { listFolder, readBytes } from '../host/files.ts';
import { livingProcess, ownIdentity } from '../host/process-identity.ts';
import { KedgeError } from '../values/errors.ts';
import { parseJsonLines, toJsonLines } from '../values/json-lines.ts';
import type { ReportEvent, RunEndFields, RunStatus, Trigger } from './event.ts';
import { readRecord } from './records.ts';

export interface RunRecord extends Omit<RunEndFields, 'warnings'> {
  run: string;
  commit: string | null;
  trigger: Trigger;
  started: string;
  ended: string;
  /** Which of the host's cron lines or timers started it. */
  job?: string;
}

export interface Totals {
  runs: Record<RunStatus, number>;
  changedTasks: number;
  correctiveTasks: number;
  /** How many runs in a row, up to the last, changed something on one and the same commit. */
  changedStreak: number;
  lastSuccess?: string;
}

interface Index {
  /** Oldest first. */
  runs: RunRecord[];
  /** The size of each run's file. */
  bytes: Record<string, number>;
  totals: Totals;
}

/** A run that has begun and is not yet in the index. */
export interface OpenRun {
  readonly identity: string | undefined;
  readonly job: string | undefined;
  /** Undefined if its process has ended. */
  readonly pid: number | undefined;
  readonly events: ReportEvent[];
  /** Its last events, which may not have reached the sinks. */
  readonly unsent: ReportEvent[];
}

const VERSION = 1;
const MOST_BYTES = 64 << 20;
const LONGEST_ERROR = 500;
const INDEX = 'index.json';
const OPEN_RUN = 'running.ndjson';

/** @param previous the last run that was not a check */
function addUp(
  totals: Totals,
  record: RunRecord,
  previous: RunRecord | undefined,
  corrective: number,
): void {
  if (record.check) return;
  totals.runs[record.status]++;
  totals.changedTasks += record.changed;
  totals.correctiveTasks += corrective;
  const streak = previous?.commit === record.commit ? totals.changedStreak : 0;
  totals.changedStreak = record.changed > 0 ? streak + 1 : 0;
  if (record.status !== 'failed') totals.lastSuccess = record.ended;
}

/** Old runs that changed nothing go first, or frequent ones would push out all the others. */
function trim({ runs, bytes }: Index, mostRuns: number): RunRecord[] {
  const dropped: RunRecord[] = [];
  const size = (): number => runs.reduce((sum, { run }) => sum + (bytes[run] ?? 0), 0);
  while (runs.length > mostRuns || (runs.length > 1 && size() > MOST_BYTES)) {
    const quiet = runs.slice(0, runs.length >> 1).findIndex(({ status }) => status === 'ok');
    dropped.push(...runs.splice(Math.max(0, quiet), 1));
  }
  for (const { run } of dropped) delete bytes[run];
  return dropped;
}

/** Anyone may read it. Only the holder of the run lock writes. */
export class History {
  private readonly folder: string;
  private readonly openFile: string;

  constructor(stateDir: string) {
    this.folder = join(stateDir, 'history');
    this.openFile = join(this.folder, OPEN_RUN);
  }

  read(): Index {
    const totals = {
      runs: { ok: 0, changed: 0, failed: 0 },
      changedTasks: 0,
      correctiveTasks: 0,
      changedStreak: 0,
    };
    const index = readRecord<Partial<Index>>(join(this.folder, INDEX), VERSION);
    return { runs: [], bytes: {}, totals, ...index };
  }

  /** The run that a person means: `last`, or the start of an id. */
  find(wanted: string): RunRecord {
    const { runs } = this.read();
    const [found, ...others] =
      wanted === 'last' ? runs.slice(-1) : runs.filter(({ run }) => run.startsWith(wanted));
    if (found && others.length === 0) return found;
    if (runs.length === 0) throw new KedgeError('No run has ended on this host yet');
    const problem = found
      ? `More than one run starts with '${wanted}'`
      : `There is no run '${wanted}'`;
    throw new KedgeError(problem, { hint: 'To list the runs: kedge history' });
  }

  eventsOf(run: string): ReportEvent[] {
    return parseJsonLines<ReportEvent>(readBytes(this.fileOf(run))?.toString() ?? '').filter(
      (line) => 'event' in line,
    );
  }

  openRun(): OpenRun | undefined {
    const text = readBytes(this.openFile)?.toString();
    if (text === undefined) return undefined;
    const [header, ...events] = parseJsonLines<ReportEvent & { process?: string; job?: string }>(
      text,
    );
    const sent = text.lastIndexOf('\n\n');
    const unsent = sent < 0 ? events : parseJsonLines<ReportEvent>(text.slice(sent));
    return {
      identity: header?.process,
      job: header?.job,
      pid: livingProcess(header?.process ?? ''),
      events,
      unsent,
    };
  }

  begin(job?: string): void {
    makePrivateFolder(this.folder);
    writeFileSync(this.openFile, toJsonLines([{ version: VERSION, process: ownIdentity(), job }]), {
      mode: 0o600,
    });
  }

  append(events: readonly ReportEvent[]): void {
    appendFileSync(this.openFile, toJsonLines(events), { mode: 0o600 });
  }

  /** Notes, with an empty line, that the sinks have every event so far. */
  markSent(): void {
    appendFileSync(this.openFile, '\n', { mode: 0o600 });
  }

  /** Moves the open run into the index, and drops what no longer fits. */
  finish(record: RunRecord, correctiveTasks: number, mostRuns: number): void {
    const index = this.read();
    const previous = index.runs.at(-1);
    // Without the old index, nothing would ever remove the files that it listed.
    const strays = previous ? [] : listFolder(this.folder).filter((name) => name !== OPEN_RUN);
    for (const name of strays) rmSync(join(this.folder, name), { force: true });
    if (previous?.run !== record.run) {
      const lastRealRun = index.runs.findLast(({ check }) => !check);
      addUp(index.totals, record, lastRealRun, correctiveTasks);
      index.runs.push({ ...record, error: record.error?.slice(0, LONGEST_ERROR) ?? null });
      index.bytes[record.run] = statSync(this.openFile).size;
    }
    for (const { run } of trim(index, mostRuns)) rmSync(this.fileOf(run), { force: true });
    writeAtomically(join(this.folder, INDEX), JSON.stringify({ ...index, version: VERSION }));
    renameSync(this.openFile, this.fileOf(record.run));
  }

  private fileOf(run: string): string {
    return join(this.folder, `${run}.ndjson`);
  }
}
