import { Dict } from './dict.ts';
import { Unsafe, type Value } from './value.ts';

/** Shorter values, such as "yes" or a port, would mask half of every message. */
export const SHORTEST_SECRET = 6;
export const MASK = '********';

const known = new Set<string>();

/** Notes every string in a value that came from a vault, a `no_log` option or a URL's credentials. */
export function rememberSecret(value: Value): void {
  if (typeof value === 'string') {
    for (const text of [value, ...value.split('\n')].map((part) => part.trim())) {
      if (text.length >= SHORTEST_SECRET) known.add(text);
    }
  } else if (typeof value === 'number' || typeof value === 'bigint') rememberSecret(String(value));
  else if (Array.isArray(value)) value.forEach(rememberSecret);
  else if (value instanceof Dict) value.values().forEach(rememberSecret);
  else if (value instanceof Unsafe) rememberSecret(value.value);
}

export function knownSecrets(): ReadonlySet<string> {
  return known;
}
