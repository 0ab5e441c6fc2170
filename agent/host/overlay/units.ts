// The services of a dry run. Outside check mode nothing is planned, and nothing is noted.
import { currentOverlay } from './current.ts';

/** What earlier tasks would have made of a unit. Whatever is left out is as on the host. */
export interface PlannedUnit {
  readonly enabled?: boolean;
  readonly active?: boolean;
  readonly masked?: boolean;
}

function keyOf(scope: string, name: string): string {
  return scope === 'user' ? `user ${process.geteuid?.()}:${name}` : `${scope}:${name}`;
}

/** @param scope `system`, `user` (the task's own) or `global` */
export function plannedUnit(scope: string, name: string): PlannedUnit {
  return currentOverlay()?.units.get(keyOf(scope, name)) ?? {};
}

/** Notes what a step that check mode left out would have done to a unit. */
export function planUnit(scope: string, name: string, state: PlannedUnit): void {
  currentOverlay()?.units.set(keyOf(scope, name), { ...plannedUnit(scope, name), ...state });
}
