// All that the simulation uses of the core, so that a copy with a fault put back can stand in for
// it.
export { timeAt } from '../../agent/core/clock.ts';
export { decide, needsStoring } from '../../agent/core/decide.ts';
export { nextRun } from '../../agent/core/next-run.ts';
export { owedIn } from '../../agent/core/owed.ts';
export { rebootRefusal } from '../../agent/core/reboots.ts';
export { EMPTY_STATE } from '../../agent/core/state.ts';
export { troublesOf } from '../../agent/core/troubles.ts';
