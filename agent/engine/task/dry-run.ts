// Which overlay a task in check mode reads the host through, and who gets to see what it plans.
import { currentOverlay, onLiveHost, throughOverlay } from '../../host/overlay/current.ts';
import { Overlay } from '../../host/overlay/overlay.ts';
import type { StepNotice } from '../../modules/kit/run-plan.ts';
import { parseBoolean } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import type { RunState } from '../run-state.ts';
import type { TaskCall } from './item-run.ts';

interface Overlays {
  /** What the real run would have made. It stays empty unless the whole run is a check. */
  run: Overlay;
  /**
   * On top of that, what a row of tasks with `check_mode: true` has planned. No run would make it.
   */
  row?: Overlay;
}

const overlaysByRun = new WeakMap<RunState, Overlays>();

function overlaysOf({ playRun: { run } }: TaskCall): Overlays {
  const overlays = overlaysByRun.get(run) ?? { run: new Overlay() };
  overlaysByRun.set(run, overlays);
  return overlays;
}

/**
 * Whether the task is in the run's own mode. In a check, `check_mode: "{{ ansible_check_mode }}"`
 * says no more.
 */
function followsRun({ task, playRun }: TaskCall, checkMode: boolean): boolean {
  const word = task.context.keywords.check_mode?.at(-1) ?? null;
  // `kedge plan` checks such a task too, and the real run would make what it plans.
  if (checkMode && parseBoolean(word) === false) return true;
  const isTemplate = typeof word === 'string' && word.includes('{{');
  return word === null || (isTemplate && checkMode === playRun.site.request.check);
}

async function foresee(overlay: Overlay, work: () => Promise<Dict>): Promise<Dict> {
  const result = await throughOverlay(overlay, work);
  // A module that has no check mode may make anything.
  if (result.get('skipped') === true) overlay.hasGaps = true;
  return result;
}

/**
 * A task with its own `check_mode: true` is how a playbook asks about the host, so the tasks of its
 * row have no say in the answer. They count only where it would fail without them.
 */
async function ask(overlays: Overlays, work: () => Promise<Dict>): Promise<Dict> {
  const { run, row } = overlays;
  const own = run.copy();
  const mark = own.mark();
  const result = await foresee(own, work);
  if (result.get('failed') === true) return row ? foresee(row, work) : result;
  overlays.row = row?.apply(own.editsSince(mark)) ?? own;
  return result;
}

/**
 * Runs a task's module, in check mode through the overlay. A task that really acts sees only the
 * real host.
 */
export function withOverlay(
  call: TaskCall,
  checkMode: boolean,
  work: () => Promise<Dict>,
): Promise<Dict> {
  // One module has handed over to another.
  if (currentOverlay()) return work();
  const overlays = checkMode ? overlaysOf(call) : overlaysByRun.get(call.playRun.run);
  if (!overlays) return work();
  const endsRow = followsRun(call, checkMode);
  if (endsRow) overlays.row = undefined;
  if (!checkMode) return work();
  if (endsRow) return foresee(overlays.run, work);
  const isInherited = call.task.outerContext.keywords.check_mode !== undefined;
  return isInherited ? foresee((overlays.row ??= overlays.run.copy()), work) : ask(overlays, work);
}

/** Called with a step that is really taken, as under `check_mode: false`. */
export function noteRealStep(call: TaskCall, step: StepNotice): void {
  const overlays = overlaysByRun.get(call.playRun.run);
  if (!overlays || !('path' in step)) return;
  for (const overlay of [overlays.run, overlays.row]) onLiveHost(() => overlay?.yieldTo(step.path));
}
