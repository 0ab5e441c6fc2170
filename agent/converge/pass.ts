// One pass: it carries out each step that the core gives, and tells it the outcome.
import { commitsInUse } from '../core/commits.ts';
import { needsStoring } from '../core/decide.ts';
import type { Order, Outcome, Action } from '../core/protocol.ts';
import { startDeadline } from '../host/deadline.ts';
import { FetchError, Refusal } from '../source/errors.ts';
import { formatDuration } from '../values/duration.ts';
import { KedgeError } from '../values/errors.ts';
import { apply, type Applied } from './apply.ts';
import type { Attempt, ConvergeResult } from './attempt.ts';
import { faultOf } from './fault.ts';
import { askCanaries, identifyInFleet } from './fleet.ts';
import { inheritedCommit, markGood } from './inheritance.ts';
import { pollFromNewProcess } from './lifeline.ts';
import { fetchTip } from './fetch.ts';
import { checkOut, load, type Loaded } from './prepare.ts';
import { checkInventoryExists } from './proven-settings.ts';
import { undo } from './rollback.ts';

type StepOf<Kind> = Extract<Action, { kind: Kind }>;

class Steps {
  /** The last run failed on a vault, or matched no play. */
  mayBlameSettings = false;
  private loaded: Loaded | undefined;
  /** A run whose report is still open, because its rollback may be part of it. */
  private applied: Applied | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly triesNewSettings: boolean,
  ) {}

  async carryOut(step: Exclude<Action, { kind: 'finish' }>): Promise<Outcome> {
    const { attempt } = this;
    switch (step.kind) {
      case 'fetch':
        return fetchTip(attempt);
      case 'read_canaries':
        return askCanaries(attempt);
      case 'check_out':
        return this.checkOut(step);
      case 'load':
        return this.load(step);
      case 'run':
        return this.run(step);
      case 'undo':
        return undo(attempt, step);
      case 'poll':
        return pollFromNewProcess(attempt, step.afterMs);
    }
  }

  /** Ends what the last step has left open, now that the next is known. */
  before(step: Action): void {
    const isUndone = step.kind === 'undo' && step.isPartOfRun;
    this.applied?.closeRecords(isUndone);
    if (isUndone) return;
    this.applied?.closeReport();
    this.applied = undefined;
  }

  private notPrepared(commit: string, error: unknown, isTransient: boolean): Outcome {
    this.attempt.reporter.commitRefused(commit, error);
    this.attempt.options.viewer?.error(error);
    return { type: 'not_prepared', fault: faultOf(error), isTransient };
  }

  private async checkOut({ commit }: StepOf<'check_out'>): Promise<Outcome> {
    try {
      return { type: 'checked_out', hasChanged: await checkOut(this.attempt, commit) };
    } catch (error) {
      return this.notPrepared(commit, error, !(error instanceof Refusal));
    }
  }

  private async load({ commit, limitMs = Infinity }: StepOf<'load'>): Promise<Outcome> {
    const { attempt } = this;
    const overdue = (): KedgeError =>
      new KedgeError(`Loading the commit took longer than ${formatDuration(limitMs)}`);
    const isShorter = limitMs < attempt.settings.timeoutMs;
    const deadline = isShorter
      ? startDeadline(limitMs, () => attempt.timeOut(overdue()))
      : attempt.deadline;
    try {
      if (this.triesNewSettings) checkInventoryExists(attempt.settings, attempt.checkout.path);
      this.loaded = await load(attempt, commit);
      const { site } = this.loaded;
      attempt.options.insteadOfRun?.(site);
      const { version, reason } = site.ansibleVersion;
      const { reports, alerts } = attempt.settings;
      const isInFleet = reports !== undefined || alerts.length > 0;
      const place = isInFleet && identifyInFleet(attempt, commit, site);
      return {
        type: 'loaded',
        playbooks: site.request.playbooks,
        ansible: { version, reason },
        ...place,
      };
    } catch (error) {
      // A program that was killed for hanging shows only as one that failed.
      deadline.check();
      attempt.deadline.check();
      return this.notPrepared(commit, error, error instanceof FetchError);
    } finally {
      if (isShorter) deadline.cancel();
    }
  }

  private async run({ commit, trigger }: StepOf<'run'>): Promise<Outcome> {
    if (!this.loaded) throw new Error('A run needs a loaded commit');
    this.applied = await apply(this.attempt, { commit, trigger, loaded: this.loaded });
    const { result } = this.applied;
    this.mayBlameSettings = result.isUnmatched === true || 'vaultText' in (result.evidence ?? {});
    return { type: 'run_ended', result };
  }
}

function orderOf(attempt: Attempt, hasNewSettings: boolean): Order {
  const {
    trigger,
    needsFetch,
    onlyIfChanged,
    skipsWaiting,
    fetch = true,
    boot,
    insteadOfRun,
  } = attempt.options;
  const instead = attempt.options.instead?.(attempt);
  return {
    trigger,
    fetch: fetch && instead === undefined,
    needsFetch,
    onlyIfChanged,
    skipsWaiting,
    hasNewSettings,
    isAtBoot: boot,
    onlyLoads: insteadOfRun !== undefined,
    instead,
  };
}

export async function runPass(
  attempt: Attempt,
  { hasNewSettings, settingsFault }: { hasNewSettings: boolean; settingsFault?: string },
): Promise<{ result: ConvergeResult; settingsMayBeAtFault: boolean }> {
  const { stored, options } = attempt;
  const steps = new Steps(attempt, hasNewSettings && settingsFault === undefined);
  const order = orderOf(attempt, hasNewSettings);
  let outcome: Outcome = {
    type: 'began',
    order,
    inherited: inheritedCommit(attempt),
    settingsFault,
  };
  for (;;) {
    const step = stored.tell(outcome);
    if (!step) throw new Error('The core gave no step');
    if (needsStoring(outcome, step)) stored.trySave();
    steps.before(step);
    if (step.kind === 'finish') {
      markGood(attempt);
      if (!options.insteadOfRun && !attempt.settings.check)
        await attempt.checkout.prune(commitsInUse(stored.state));
      const { result } = step;
      return {
        result,
        settingsMayBeAtFault: result.nothingLoads === true || steps.mayBlameSettings,
      };
    }
    // A rollback that has begun is finished: it is short, and until then the host is in neither
    // state.
    outcome =
      options.shouldStop?.() && step.kind !== 'undo'
        ? { type: 'stopped' }
        : await steps.carryOut(step);
  }
}
