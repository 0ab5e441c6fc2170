import { resolve } from 'node:path';
import type { EngineEvent, TaskInfo } from '../engine/events.ts';
import { owedKey, type ModuleCall, type OwedHandler, type RunHooks } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import type { Attempt } from './attempt.ts';
import type { RunMemory } from './memory.ts';
import { countHandlerStart, countReboot, forgive, isReboot } from './reboots.ts';
import { recordStart } from './record.ts';
import type { State } from './state.ts';
import { noteUnparsable } from './unparsable.ts';

function concernsHandlers(event: EngineEvent): boolean {
  return 'task' in event ? event.task.isHandler : event.type === 'error';
}

/** The hooks through which one run reports, and stores what must outlive it. */
export class RecordedRun implements RunHooks {
  readonly owedHandlers: OwedHandler[];
  hasRebooted = false;
  memory: RunMemory | undefined;
  private hasStarted = false;
  /** A rollback's run of handlers is no attempt at its commit, and shows nothing else. */
  private readonly handlersOnly: boolean;
  private lastHandler: string | undefined;
  /** Owed by other playbooks of the same checkout, which other cron lines run. */
  private readonly owedElsewhere: State['owed'];
  private readonly playbooks: string[];
  private readonly show: ((event: EngineEvent) => void) | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly commit: string,
    private readonly site: Site,
  ) {
    const { owed } = attempt.stored.state;
    this.handlersOnly = site.request.handlersOnly ?? false;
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
    if (!this.hasStarted && !this.handlersOnly) recordStart(this.attempt, this.commit);
    this.hasStarted = true;
  }

  emit(event: EngineEvent): void {
    const { deadline, reporter, options } = this.attempt;
    deadline.check();
    if (this.handlersOnly && !concernsHandlers(event)) return;
    reporter.emit(event, this.memory?.hear(event));
    if (event.type === 'error') noteUnparsable(this.attempt, this.commit, this.site, event.error);
    this.show?.(event);
    options.emit?.(event);
  }

  beforeModule(_task: TaskInfo, call: ModuleCall): void {
    this.memory?.beforeModule(call);
  }

  beforeStep(task: TaskInfo, step: StepNotice, checkMode: boolean): void {
    const { attempt, commit } = this;
    attempt.deadline.check();
    if (checkMode || attempt.settings.check) return;
    this.memory?.beforeStep(step);
    if (step.kind === 'claim') return;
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

  owe(handlers: readonly OwedHandler[]): void {
    this.replaceOwed(handlers, handlers);
  }

  settle(handlers: readonly OwedHandler[]): void {
    this.replaceOwed(handlers, []);
  }

  private replaceOwed(old: readonly OwedHandler[], fresh: readonly OwedHandler[]): void {
    const { stored } = this.attempt;
    const keys = new Set(old.map(owedKey));
    const kept = stored.state.owed.filter((owed) => this.owedElsewhere.includes(owed) || !keys.has(owedKey(owed)));
    stored.state.owed = [...kept, ...fresh.map((handler) => ({ ...handler, playbooks: this.playbooks }))];
    this.start();
    stored.save();
  }

  shouldStop(): boolean {
    return this.attempt.options.shouldStop?.() ?? false;
  }
}
