import { Dict } from '../../values/dict.ts';
import { Tuple, tuple, type Value } from '../../values/value.ts';

// A template may change a list or a dict that belongs to a variable or to the facts. Copying each
// variable for each template would be slow, so the change is made in place, and undone when the
// template ends.

let undo: Map<Value[] | Dict, () => void> | undefined;

/** Call before changing a container. */
export function willChange<Container extends Value[] | Dict>(container: Container): Container {
  if (undo && !undo.has(container)) undo.set(container, snapshot(container));
  return container;
}

function snapshot(container: Value[] | Dict): () => void {
  if (Array.isArray(container)) {
    const items = [...container];
    return () => replaceItems(container, items);
  }
  const entries = container.entries();
  return () => {
    for (const key of container.keys()) container.delete(key);
    for (const [key, value] of entries) container.set(key, value);
  };
}

export function replaceItems(list: Value[], items: readonly Value[]): void {
  list.length = 0;
  for (const item of items) list.push(item);
}

/**
 * Runs one template. Its result keeps the changes that it made; everything else loses them, and
 * `onUndo` is told.
 */
export function undoingChanges(render: () => Value, onUndo: () => void): Value {
  const outer = undo;
  const own = (undo = new Map<Value[] | Dict, () => void>());
  try {
    const result = render();
    return own.size > 0 ? deepCopy(result) : result;
  } finally {
    undo = outer;
    for (const restore of own.values()) restore();
    if (own.size > 0) onUndo();
  }
}

export function deepCopy(value: Value): Value {
  if (Array.isArray(value))
    return value instanceof Tuple ? tuple(value.map(deepCopy)) : value.map(deepCopy);
  return value instanceof Dict
    ? new Dict(value.entries().map(([key, item]) => [key, deepCopy(item)]))
    : value;
}
