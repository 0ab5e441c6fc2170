import { resolve } from 'node:path';
import { owedEntryKey, owedIn, type OwedEntry } from '../core/owed.ts';
import { REBOOT_HINT, rebootRefusal } from '../core/reboots.ts';
import type { EngineEvent, TaskInfo } from '../engine/events.ts';
import { owedKey, type ModuleCall, type OwedHandler, type RunHooks } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { KedgeError } from '../values/errors.ts';
import { withoutSecrets } from '../values/secrets.ts';
import type { Attempt } from './attempt.ts';
import type { RunRecords } from './run-records.ts';

function concernsHandlers(event: EngineEvent): boolean {
  return 'task' in event ? event.task.isHandler : event.type === 'error';
}

/** Whether a handler is owed by other playbooks of this checkout, which other cron lines run. */
function isOwedElsewhere({ playbooks = [] }: OwedEntry, own: readonly string[]): boolean {
  return (
    !playbooks.some((name) => own.includes(name)) && playbooks.some((name) => statOf(resolve(name)))
  );
}

/** The hooks through which one run reports, and tells the core what must be stored. */
export class RecordedRun implements RunHooks {
  readonly owedHandlers: readonly OwedHandler[];
  records: RunRecords | undefined;
  /** What ended the whole run, if anything. */
  fatalError: unknown;
  /** The stored entries behind each of this run's owed handlers. */
  private readonly entries = new Map<string, OwedEntry[]>();
  private readonly show: ((event: EngineEvent) => void) | undefined;
  private hasChanged = false;
  private lastHandler: string | undefined;
  private isRebooting = false;

  constructor(
    private readonly attempt: Attempt,
    private readonly commit: string,
    private readonly site: Site,
  ) {
    const own = owedIn(attempt.stored.state.owed).filter(
      (entry) => !isOwedElsewhere(entry, site.request.playbooks),
    );
    for (const entry of own)
      this.entries.set(owedKey(entry), [...(this.entries.get(owedKey(entry)) ?? []), entry]);
    this.owedHandlers = own;
    this.show = attempt.options.viewer?.follow(site);
  }

  entriesOf(handlers: readonly OwedHandler[]): OwedEntry[] {
    return handlers.flatMap((handler) => this.entries.get(owedKey(handler)) ?? []);
  }

  emit(event: EngineEvent): void {
    const { deadline, reporter, options } = this.attempt;
    deadline.check();
    if (event.type === 'task_end' && this.isRebooting) this.afterReboot(event.status !== 'failed');
    // A rollback's run of handlers shows nothing else.
    if (this.site.request.handlersOnly && !concernsHandlers(event)) return;
    reporter.emit(event, this.records?.onEvent(event));
    if (event.type === 'error') this.fatalError = event.error;
    this.show?.(event);
    options.emit?.(event);
  }

  beforeModule(_task: TaskInfo, call: ModuleCall): void {
    this.records?.beforeModule(call);
  }

  beforeStep(task: TaskInfo, step: StepNotice, checkMode: boolean): void {
    const { deadline, settings, stored } = this.attempt;
    deadline.check();
    if (checkMode || settings.check) return;
    this.records?.beforeStep(step);
    if (step.kind === 'claim') return;
    if (!this.hasChanged) {
      this.hasChanged = true;
      stored.tell({ type: 'change_coming' });
      stored.trySave();
    }
    if (!('description' in step)) return;
    if (step.reboots) this.beforeReboot(task);
    else if (task.settles?.length && task.name !== this.lastHandler) {
      this.lastHandler = task.name;
      stored.tell({
        type: 'handler_began',
        handler: withoutSecrets(task.name),
        settles: this.entriesOf(task.settles),
      });
      stored.trySave();
    }
  }

  owe(handlers: readonly OwedHandler[]): void {
    const { playbooks } = this.site.request;
    const entries = handlers.map((handler) => ({ ...handler, playbooks }));
    this.attempt.stored.tellDurably({ type: 'owed', entries });
    for (const entry of entries) {
      const others = this.entriesOf([entry]).filter(
        (other) => owedEntryKey(other) !== owedEntryKey(entry),
      );
      this.entries.set(owedKey(entry), [...others, entry]);
    }
  }

  settle(handlers: readonly OwedHandler[]): void {
    const { stored } = this.attempt;
    stored.tell({ type: 'settled', entries: this.entriesOf(handlers) });
    stored.trySave();
    for (const handler of handlers) this.entries.delete(owedKey(handler));
  }

  shouldStop(): boolean {
    return this.attempt.options.shouldStop?.() ?? false;
  }

  private beforeReboot({ settles = [] }: TaskInfo): void {
    const { stored } = this.attempt;
    const refusal = rebootRefusal(stored.state, stored.policy, this.commit);
    if (refusal !== undefined) throw new KedgeError(refusal, { hint: REBOOT_HINT });
    stored.tellDurably({ type: 'reboot_coming', settles: this.entriesOf(settles) });
    this.isRebooting = true;
  }

  private afterReboot(hasWorked: boolean): void {
    const { stored } = this.attempt;
    this.isRebooting = false;
    if (hasWorked) return;
    stored.tell({ type: 'reboot_failed' });
    stored.trySave();
  }
}
