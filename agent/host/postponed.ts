const pending = new Set<() => unknown>();

/**
 * Puts off a costly look at the host until its answer is wanted, or until something is about to
 * change the host.
 */
export function postpone<Result>(look: () => Result): () => Result {
  let answer: { value: Result } | undefined;
  const get = (): Result => {
    pending.delete(get);
    return (answer ??= { value: look() }).value;
  };
  pending.add(get);
  return get;
}

/** Takes every look that was put off, while the host is still as it was. */
export function catchUp(): void {
  for (const get of pending) get();
}
