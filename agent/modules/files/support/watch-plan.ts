import type { Outcome } from '../../../host/carry-out.ts';
import type { Step, SyncPlan } from '../../kit/module.ts';

export interface Watcher {
  before?(step: Step): void;
  after?(outcome: Outcome): void;
}

/** Runs a plan as part of another, which gets to see each step and its outcome. */
export function* watchPlan<Result>(plan: SyncPlan<Result>, watcher: Watcher): SyncPlan<Result> {
  let next = plan.next();
  while (!next.done) {
    watcher.before?.(next.value);
    let outcome: Outcome;
    try {
      outcome = yield next.value;
    } catch (error) {
      next = plan.throw(error);
      continue;
    }
    watcher.after?.(outcome);
    next = plan.next(outcome);
  }
  return next.value;
}
