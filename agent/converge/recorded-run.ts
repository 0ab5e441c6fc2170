import { resolve } from 'node:path';
import { debtKey, debtsIn, type Debt } from '../core/owed.ts';
import { REBOOT_HINT, rebootRefusal } from '../core/reboots.ts';
import type { EngineEvent, TaskInfo } from '../engine/events.ts';
import { owedKey, type ModuleCall, type OwedHandler, type RunHooks } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { KedgeError } from '../values/errors.ts';
import { withoutSecrets } from '../values/secrets.ts';
import type { Attempt } from './attempt.ts';
import type { RunMemory } from './memory.ts';

function concernsHandlers(event: EngineEvent): boolean {
  return 'task' in event ? event.task.isHandler : event.type === 'error';
}

/** Whether other playbooks of the same checkout, which other cron lines run, are the ones to run a handler. */
function isOwedElsewhere({ playbooks = [] }: Debt, own: readonly string[]): boolean {
  return (
    !playbooks.some((name) => own.includes(name)) && playbooks.some((name) => statOf(resolve(name)))
  );
}

/** The hooks through which one run reports, and tells the core what must outlive it. */
export class RecordedRun implements RunHooks {
  readonly owedHandlers: readonly OwedHandler[];
  memory: RunMemory | undefined;
  /** What ended the whole run, if anything. */
  fatalError: unknown;
  /** The stored debts that each of this run's owed handlers stands for. */
  private readonly debts = new Map<string, Debt[]>();
  private readonly show: ((event: EngineEvent) => void) | undefined;
  private hasChanged = false;
  private lastHandler: string | undefined;
  private isRebooting = false;

  constructor(
    private readonly attempt: Attempt,
    private readonly commit: string,
    private readonly site: Site,
  ) {
    const own = debtsIn(attempt.stored.state.owed).filter(
      (debt) => !isOwedElsewhere(debt, site.request.playbooks),
    );
    for (const debt of own)
      this.debts.set(owedKey(debt), [...(this.debts.get(owedKey(debt)) ?? []), debt]);
    this.owedHandlers = own;
    this.show = attempt.options.viewer?.follow(site);
  }

  debtsOf(handlers: readonly OwedHandler[]): Debt[] {
    return handlers.flatMap((handler) => this.debts.get(owedKey(handler)) ?? []);
  }

  emit(event: EngineEvent): void {
    const { deadline, reporter, options } = this.attempt;
    deadline.check();
    if (event.type === 'task_end' && this.isRebooting) this.afterReboot(event.status !== 'failed');
    // A rollback's run of handlers shows nothing else.
    if (this.site.request.handlersOnly && !concernsHandlers(event)) return;
    reporter.emit(event, this.memory?.hear(event));
    if (event.type === 'error') this.fatalError = event.error;
    this.show?.(event);
    options.emit?.(event);
  }

  beforeModule(_task: TaskInfo, call: ModuleCall): void {
    this.memory?.beforeModule(call);
  }

  beforeStep(task: TaskInfo, step: StepNotice, checkMode: boolean): void {
    const { deadline, settings, stored } = this.attempt;
    deadline.check();
    if (checkMode || settings.check) return;
    this.memory?.beforeStep(step);
    if (step.kind === 'claim') return;
    if (!this.hasChanged) {
      this.hasChanged = true;
      stored.tell({ type: 'change_coming' });
      stored.trySave();
    }
    if (!('description' in step)) return;
    if (step.reboots) this.beforeReboot(task);
    else if (task.pays?.length && task.name !== this.lastHandler) {
      this.lastHandler = task.name;
      stored.tell({
        type: 'handler_began',
        handler: withoutSecrets(task.name),
        settles: this.debtsOf(task.pays),
      });
      stored.trySave();
    }
  }

  owe(handlers: readonly OwedHandler[]): void {
    const { playbooks } = this.site.request;
    const debts = handlers.map((handler) => ({ ...handler, playbooks }));
    this.attempt.stored.tellDurably({ type: 'owed', debts });
    for (const debt of debts) {
      const others = this.debtsOf([debt]).filter((other) => debtKey(other) !== debtKey(debt));
      this.debts.set(owedKey(debt), [...others, debt]);
    }
  }

  settle(handlers: readonly OwedHandler[]): void {
    const { stored } = this.attempt;
    stored.tell({ type: 'settled', debts: this.debtsOf(handlers) });
    stored.trySave();
    for (const handler of handlers) this.debts.delete(owedKey(handler));
  }

  shouldStop(): boolean {
    return this.attempt.options.shouldStop?.() ?? false;
  }

  private beforeReboot({ pays = [] }: TaskInfo): void {
    const { stored } = this.attempt;
    const refusal = rebootRefusal(stored.state, stored.policy, this.commit);
    if (refusal !== undefined) throw new KedgeError(refusal, { hint: REBOOT_HINT });
    stored.tellDurably({ type: 'reboot_coming', settles: this.debtsOf(pays) });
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
