const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/**
 * The milliseconds in "90s", "1h30m" or "2 days". A bare number is seconds. Undefined for any other
 * text.
 */
export function parseDuration(text: string): number | undefined {
  const spelling = text.trim().toLowerCase();
  if (/^\d+(\.\d+)?$/.test(spelling)) return Math.round(Number(spelling) * 1000);
  if (!/^(\d+(\.\d+)?\s*[a-z]+\s*)+$/.test(spelling)) return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of spelling.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    total += Number(amount) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN);
  }
  return Number.isFinite(total) ? Math.round(total) : undefined;
}

/** A duration for people, in its two largest units: "45ms", "2.5s", "1h30m". */
export function formatDuration(ms: number): string {
  if (Math.round(ms) < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < 10_000) return `${Math.round(ms / 100) / 10}s`;
  const seconds = Math.round(ms / 1000);
  const amounts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(
    Math.floor,
  );
  const largest = amounts.findIndex((amount) => amount > 0);
  return amounts
    .map((amount, at) => (amount > 0 && at <= largest + 1 ? `${amount}${'dhms'[at]}` : ''))
    .join('');
}
