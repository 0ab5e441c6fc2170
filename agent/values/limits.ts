import { KedgeError } from './errors.ts';

/** What one template may use. Each is far above real use, and is stated in docs/templates.md. */
export const LIMITS = {
  /** Brackets and tags inside each other. */
  syntaxDepth: 100,
  /** Macro calls, includes, recursive loops and variables that need each other. */
  recursion: 300,
  /** Items in a range or a list that a template makes. */
  items: 5_000_000,
  /** Characters in a string that a template makes, and in its output. */
  characters: 64 * 2 ** 20,
  /** Bits in an integer. */
  bits: 2 ** 20,
  /** Turns of loops and calls of macros, together. */
  steps: 20_000_000,
};

const SUBJECTS = {
  syntaxDepth: 'levels of nesting',
  recursion: 'levels of recursion',
  items: 'items in one list',
  characters: 'characters in one text',
  bits: 'bits in one integer',
  steps: 'loop turns and macro calls',
};

/** It ends the template at once, in every version. */
export class LimitError extends KedgeError {}

/** Refuses an amount past a limit. Call it before the work, not after. */
export function checkLimit(limit: keyof typeof LIMITS, amount: number): void {
  if (amount <= LIMITS[limit]) return;
  const most = String(LIMITS[limit]).replace(/\B(?=(\d{3})+$)/g, ',');
  throw new LimitError(`the template needs more than the limit of ${most} ${SUBJECTS[limit]}`);
}
