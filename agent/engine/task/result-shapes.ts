import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import type { Dict } from '../../values/dict.ts';

const NO_TRACEBACK = '(traceback unavailable)';

/**
 * Gives a module's result the fields of the run's version, before the task's own conditions see it.
 */
export function shapeModuleResult(result: Dict): Dict {
  if (behaves('jobFlagsAreBools') && result.has('ansible_job_id')) {
    for (const flag of ['started', 'finished']) {
      if (result.has(flag)) result.set(flag, truthy(result.get(flag) ?? false));
    }
  }
  return result;
}

/** The same for a failure, once it is certain. */
export function shapeFailure(result: Dict): void {
  if (!behaves('failuresHaveException')) return;
  if (!result.has('changed')) result.set('changed', false);
  if (!result.has('exception')) result.set('exception', NO_TRACEBACK);
  if (!result.has('msg')) result.set('msg', 'Task failed: Action failed: Unknown error.');
}

/** For the failure of a module on the host, which `failed_when` has overruled. */
export function shapeSuppressedFailure(result: Dict): void {
  if (behaves('suppressedException')) result.set('failed_when_suppressed_exception', NO_TRACEBACK);
}
