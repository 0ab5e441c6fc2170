import { KedgeError } from '../../values/errors.ts';
import { checkLimit } from '../../values/limits.ts';

let depth = 0;
let steps = 0;

/** Counts turns of a loop. */
export function step(turns = 1): void {
  checkLimit('steps', (steps += turns));
}

/**
 * Runs a template, a macro or an include, one level down. The outermost level starts a fresh count
 * of steps.
 */
export function deeper<Result>(work: () => Result): Result {
  if (depth === 0) steps = 0;
  depth++;
  try {
    checkLimit('recursion', depth);
    step();
    return work();
  } catch (error) {
    // The stack or a string can overflow first, as for a list that holds itself.
    if (depth > 1 || !(error instanceof RangeError)) throw error;
    throw new KedgeError(`the template is too large or too deeply nested (${error.message})`, {
      cause: error,
    });
  } finally {
    depth--;
  }
}
