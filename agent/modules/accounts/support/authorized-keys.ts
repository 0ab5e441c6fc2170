import { formatPublicKey, parsePublicKey, type PublicKey } from './public-key.ts';

function isSameEntry(one: PublicKey, other: PublicKey): boolean {
  const normal = (entry: PublicKey): string =>
    formatPublicKey({ ...entry, options: entry.options.toSorted() })
      .replace(/\s+/g, ' ')
      .trim();
  return normal(one) === normal(other);
}

/**
 * The lines of authorized_keys with these keys in them. One whose options or comment differ moves
 * to the end.
 */
export function withKeys(
  lines: readonly string[],
  keys: readonly PublicKey[],
  exclusive: boolean,
): string[] {
  const wanted = new Map(keys.map((entry) => [entry.key, entry]));
  const present = new Set<string>();
  const kept = lines.filter((line) => {
    const old = parsePublicKey(line);
    const entry = old && wanted.get(old.key);
    if (!entry) return !exclusive;
    return isSameEntry(old, entry) && present.add(old.key);
  });
  return [
    ...kept,
    ...[...wanted.values()].filter(({ key }) => !present.has(key)).map(formatPublicKey),
  ];
}

export function withoutKeys(lines: readonly string[], keys: readonly PublicKey[]): string[] {
  const unwanted = new Set(keys.map(({ key }) => key));
  return lines.filter((line) => !unwanted.has(parsePublicKey(line)?.key ?? ''));
}
