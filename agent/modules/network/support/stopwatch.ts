/** Gives the whole seconds since it was made, for a result's `elapsed`. */
export function stopwatch(): () => number {
  const start = performance.now();
  return () => Math.floor((performance.now() - start) / 1000);
}
