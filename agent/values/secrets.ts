import { Dict } from './dict.ts';
import { Unsafe, type Value } from './value.ts';

/** Shorter values, such as "yes" or a port, would mask half of every message. */
export const SHORTEST_SECRET = 6;
export const MASK = '********';

/** A vault's value may be a template. What stands around its tags will be part of the result. */
const TEMPLATE_TAG = /\{[{%][^{}]*[%}]\}/;

const known = new Set<string>();

/** Notes every string in a value that came from a vault, a `no_log` option or a URL's credentials. */
export function rememberSecret(value: Value): void {
  if (typeof value === 'string') {
    for (const text of [value, ...value.split('\n'), ...value.split(TEMPLATE_TAG)].map((part) => part.trim())) {
      if (text.length >= SHORTEST_SECRET) known.add(text);
    }
  } else if (typeof value === 'number' || typeof value === 'bigint') rememberSecret(String(value));
  else if (Array.isArray(value)) value.forEach(rememberSecret);
  else if (value instanceof Dict) value.values().forEach(rememberSecret);
  else if (value instanceof Unsafe) rememberSecret(value.value);
}

/** For a name that is stored. What people read goes through the reports' mask, which knows more spellings. */
export function withoutSecrets(text: string): string {
  const found = [...known].filter((secret) => text.includes(secret)).sort((a, b) => b.length - a.length);
  return found.reduce((masked, secret) => masked.replaceAll(secret, MASK), text);
}

export function knownSecrets(): ReadonlySet<string> {
  return known;
}

/** What a filter, method, slice or lookup makes of a secret is a secret. It gives `result` back. */
export function madeFrom<Result extends Value>(inputs: readonly Value[], result: Result): Result {
  if (known.size === 0 || typeof result !== 'string') return result;
  const holdsSecret = (value: Value): boolean => typeof value === 'string' && withoutSecrets(value) !== value;
  if (inputs.some(holdsSecret) && !holdsSecret(result)) rememberSecret(result);
  return result;
}

/** Whether text from the host or from a variable may be stored. */
export function isSafeToStore(text: string): boolean {
  return withoutSecrets(text) === text;
}
