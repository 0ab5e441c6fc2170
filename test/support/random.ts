/** A seeded source of test data, so that a failure can be repeated. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 2654435761) >>> 0 || 1;
  const below = (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
  const pick = <Item>(items: ArrayLike<Item>) => items[below(items.length)];
  const many = <Item>(most: number, make: () => Item) =>
    Array.from({ length: below(most + 1) }, make);
  return { below, pick, many };
}
