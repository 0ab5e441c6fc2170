import { Dict } from './dict.ts';

/**
 * Lays `high` over `target`, in place. With `deep`, dicts under the same key are merged into new
 * ones.
 */
export function mergeInto(target: Dict, high: Dict, deep: boolean): Dict {
  if (!deep) return target.update(high);
  const shared = high.keys().filter((key) => target.has(key));
  const earlier = shared.map((key) => target.get(key));
  target.update(high);
  for (const [at, key] of shared.entries()) {
    const below = earlier[at];
    const above = high.get(key);
    if (below instanceof Dict && above instanceof Dict)
      target.set(key, mergeVariables(below, above, true));
  }
  return target;
}

/** Two levels of variables as one. `deep` is `hash_behaviour = merge`. Neither level is changed. */
export function mergeVariables(low: Dict, high: Dict, deep: boolean): Dict {
  return mergeInto(low.copy(), high, deep);
}
