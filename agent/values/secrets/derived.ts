// What a template makes of a secret is a secret, whatever the filters that made it.
import { Dict } from '../dict.ts';
import { decodeBytes } from '../text.ts';
import { Unsafe, type Value } from '../value.ts';
import { rememberSecret, secrets } from './known.ts';
import { foldedSpans, urlCredentialsIn } from './masking.ts';
import type { Span } from './secret-set.ts';
import { SHORTEST_SECRET } from './spellings.ts';

/** A text that went into a filter, and the secrets in it. */
interface Source {
  text: string;
  spans: Span[];
}

/**
 * Lists that hold a secret in pieces which are too short to be known again, as `secret | list`
 * does.
 */
const inPieces = new WeakSet<object>();

let isFollowing = true;

/** A run that does not mask what templates make has no need to follow it. */
export function followSecrets(isWanted: boolean): void {
  isFollowing = isWanted;
}

/** Skips lazy values that are not rendered yet, since no filter can have used them. */
function collectTexts(value: Value | undefined, into: Set<string>): Set<string> {
  if (typeof value === 'string') into.add(value);
  else if (typeof value === 'number' || typeof value === 'bigint') into.add(String(value));
  else if (Buffer.isBuffer(value)) into.add(decodeBytes(value));
  else if (value instanceof Unsafe) collectTexts(value.value, into);
  else if (value instanceof Dict) for (const item of value.readyValues()) collectTexts(item, into);
  else if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) {
      collectTexts(Object.getOwnPropertyDescriptor(value, at)?.value as Value | undefined, into);
    }
  }
  return into;
}

/**
 * The texts that each container held when it was last walked. A loop may pick from a large one many
 * times.
 */
const walked = new WeakMap<object, Set<string>>();

function textsOf(input: Value): Set<string> {
  const texts = collectTexts(input, new Set());
  if (typeof input === 'object' && input !== null) walked.set(input, texts);
  return texts;
}

function wasIn(input: Value, text: string): boolean {
  return typeof input === 'object' && input !== null && walked.get(input)?.has(text) === true;
}

const spansIn = (text: string): Span[] => [
  ...secrets.spansIn(text),
  ...foldedSpans(text, secrets),
  ...urlCredentialsIn(text),
];

/**
 * Whether each secret that went in can still be found in what came out, as after `join` or
 * `to_json`.
 */
function allSurvive(sources: readonly Source[], made: readonly string[]): boolean {
  const survivors = new Set(made.flatMap(spansIn).map(({ secret }) => secret));
  // One of several lines survives if each of those does.
  const survives = ({ secret = '' }: Span): boolean =>
    survivors.has(secret) || secret.includes('\n');
  return sources.every(({ spans }) => spans.every(survives));
}

/**
 * Of a line that was cut out of its source, the parts that were secret there. Any other line is
 * secret as a whole.
 */
function secretPartsOf(line: string, sources: readonly Source[]): string[] {
  for (const { text, spans } of sources) {
    const at = text.indexOf(line);
    if (at < 0) continue;
    const overlapping = spans.filter(({ start, end }) => start < at + line.length && end > at);
    return overlapping.map(({ start, end }) =>
      text.slice(Math.max(start, at), Math.min(end, at + line.length)),
    );
  }
  return [line];
}

function mayHoldSecret(inputs: readonly Value[]): boolean {
  return (
    secrets.all.size > 0 ||
    inputs.some((input) => typeof input === 'string' && input.includes('://'))
  );
}

/**
 * Notes the secrets in what a filter, method, slice or lookup has made of its inputs. It gives
 * `result` back.
 */
export function madeFrom<Result extends Value>(inputs: readonly Value[], result: Result): Result {
  if (!isFollowing || !mayHoldSecret(inputs) || inputs.includes(result)) return result;
  if (result === null || (typeof result !== 'string' && typeof result !== 'object')) return result;
  const isOfPieces = inputs.some((input) => Array.isArray(input) && inPieces.has(input));
  if (isOfPieces && Array.isArray(result)) inPieces.add(result);
  const made = [...collectTexts(result, new Set())];
  if (made.every((text) => inputs.some((input) => wasIn(input, text)))) return result;
  const given = new Set(inputs.flatMap((input) => [...textsOf(input)]));
  const fresh = made.filter((text) => !given.has(text));
  if (fresh.length === 0) return result;
  const sources = [...given]
    .map((text) => ({ text, spans: spansIn(text) }))
    .filter(({ spans }) => spans.length > 0);
  if (!isOfPieces && (sources.length === 0 || allSurvive(sources, made))) return result;
  for (const line of fresh.flatMap((text) => text.split('\n'))) {
    for (const part of secretPartsOf(line.trim(), sources)) {
      if (part.length >= SHORTEST_SECRET) rememberSecret(part);
      else if (Array.isArray(result)) inPieces.add(result);
    }
  }
  return result;
}
