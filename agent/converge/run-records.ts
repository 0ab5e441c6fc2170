// What a run leaves for later: the record of managed paths, and the undo journal.
import { MOST_RECORDED } from '../drift/record.ts';
import type { EngineEvent } from '../engine/events.ts';
import type { ModuleCall, RunRequest } from '../engine/run-types.ts';
import { onLiveHost } from '../host/overlay/current.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import type { TaskVerdict } from '../report/event.ts';
import { messageOf } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import { Tracker } from '../drift/tracker.ts';
import { JournalWriter } from '../undo/journal-writer.ts';
import type { Header } from '../undo/journal.ts';

export class RunRecords {
  private readonly tracker: Tracker;
  private readonly header: Header;
  private readonly records: string;
  private journal: JournalWriter | undefined;
  private call: ModuleCall | undefined;
  private isHandler = false;

  /** The run has been reported as started, and the working folder is its checkout. */
  constructor(
    private readonly attempt: Attempt,
    commit: string,
    request: RunRequest,
  ) {
    const { run = '' } = attempt.reporter;
    this.records = attempt.checkout.options.records;
    this.header = { run, commit, from: attempt.stored.state.good, playbooks: request.playbooks };
    this.tracker = new Tracker({
      records: this.records,
      checkout: process.cwd(),
      commit,
      run,
      request,
    });
  }

  onEvent(event: EngineEvent): TaskVerdict | undefined {
    if (event.type === 'task_start') {
      this.isHandler = event.task.isHandler;
      this.tracker.beforeTask(event.task);
    }
    if (event.type !== 'task_end') return undefined;
    this.journal?.afterTask(event);
    return this.tracker.afterTask(event);
  }

  beforeModule(call: ModuleCall): void {
    this.call = call;
    onLiveHost(() => this.tracker.beforeModule(call));
  }

  beforeStep(step: StepNotice): void {
    this.tracker.beforeStep(step);
    if (step.kind === 'claim') return this.journal?.settle();
    if (!this.journal) {
      this.journal = new JournalWriter(this.records, this.header, this.attempt.warn);
    }
    this.journal.beforeStep(step, {
      notifies: this.call?.notifies ?? [],
      isHandler: this.isHandler,
    });
  }

  /** Of a run that is about to be undone, only the journal is kept. */
  close(outcome: 'whole' | 'partial' | 'undone'): void {
    this.journal?.close();
    try {
      if (outcome === 'undone' || this.tracker.save(outcome === 'whole')) return;
      this.attempt.warn(
        `kedge watches ${MOST_RECORDED} paths and tasks at most. ` +
          'Drift in the rest is repaired by the timed runs',
      );
    } catch (error) {
      this.attempt.warn(`The record of managed paths could not be stored: ${messageOf(error)}`);
    }
  }
}
