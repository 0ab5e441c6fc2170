// Where a dry run cannot know: something is missing that a step which it left out, such as
// installing a package, may make.
import { currentOverlay } from '../../host/overlay/current.ts';
import { LaunchError } from '../../host/running-program.ts';
import type { Fields } from '../../values/convert.ts';
import { errorCode, messageOf } from '../../values/errors.ts';
import { ModuleFailure } from './failure.ts';
import type { Task } from './task.ts';

/**
 * Fails a task for want of a path, a program, an account or a unit that an earlier task could have
 * made.
 */
export class MissingFailure extends ModuleFailure {}

/** Whether a step of this dry run with unknown effects has been left out. */
export function mayYetAppear(): boolean {
  return currentOverlay()?.hasGaps ?? false;
}

/**
 * Notes that check mode lets a task pass on trust: it takes for granted that something missing will
 * be there.
 */
export function assumeItAppears(): void {
  const overlay = currentOverlay();
  if (overlay) overlay.hasGaps = true;
}

/** As `assumeItAppears`, with a warning where nothing that the check has seen could make it. */
export function passOnTrust(task: Task, problem: string): void {
  if (!mayYetAppear())
    task.warn(`${problem}. The real run will fail here, unless an earlier task makes it.`);
  assumeItAppears();
}

/** The result of a task whose program would have to look at what is only planned. */
export function cannotForesee(task: Task, reason: string): Fields {
  assumeItAppears();
  const msg = `Check mode cannot tell, since it has left out an earlier step: ${reason}`;
  task.warn(msg);
  return { changed: true, msg };
}

function isUnforeseeable(error: unknown): boolean {
  const overlay = currentOverlay();
  if (!overlay || !(error instanceof Error)) return false;
  if (error.name === 'UnknownContentError') return true;
  if (error instanceof MissingFailure) return overlay.hasGaps;
  // A program, or a call that the overlay does not answer, met the disk where a planned path or
  // right is not yet.
  const metDisk =
    error instanceof LaunchError || ['ENOENT', 'EACCES'].includes(errorCode(error) ?? '');
  return metDisk && (overlay.hasGaps || !overlay.tree.isEmpty);
}

/**
 * The result of a task in check mode that an error ended, if the real run might not meet that
 * error.
 */
export function unforeseenFields(error: unknown, task: Task): Fields | undefined {
  return isUnforeseeable(error) ? cannotForesee(task, messageOf(error)) : undefined;
}
