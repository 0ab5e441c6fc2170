import type { Position } from '../errors.ts';
import type { Value } from '../value.ts';

type Members = Pick<ReadonlyMap<Value, Position>, 'get'>;

interface Places {
  readonly start: Position;
  readonly members: Members;
}

const places = new WeakMap<object, Places>();

export function recordPositions(container: object, start: Position, members: Members): void {
  places.set(container, { start, members });
}

/**
 * Where a loaded dict or list was written, or one of its keys or indexes. An unknown key gives the
 * container's place.
 */
export function positionOf(container: Value | undefined, key?: Value): Position | undefined {
  const found =
    typeof container === 'object' && container !== null ? places.get(container) : undefined;
  return (key === undefined ? undefined : found?.members.get(key)) ?? found?.start;
}

/** Lets a copy of a loaded dict or list answer for the places of the original. */
export function copyPositions<Copy extends object>(original: object, copy: Copy): Copy {
  const found = places.get(original);
  if (found) places.set(copy, found);
  return copy;
}
