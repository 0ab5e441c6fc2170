import type { Templar } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { KedgeError, type Position } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';

/** The first condition that does not hold. Each level of nesting gives one, or a list of them. */
export function firstFalse(
  templar: Templar,
  levels: readonly Value[] | undefined,
  position?: Position,
): Value | undefined {
  try {
    return levels?.flatMap(toList).find((condition) => !templar.condition(condition));
  } catch (error) {
    if (error instanceof KedgeError) error.position ??= position;
    throw error;
  }
}
