// The kinds of value that the settings file holds. Each reader checks one, and gives it as plain
// data.
import { dirname, resolve } from 'node:path';
import { expandHome } from '../host/paths.ts';
import { parseBoolean, toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { parseDuration } from '../values/duration.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import { repr, str } from '../values/repr.ts';
import { suggest } from '../values/suggest.ts';
import { numeric, type Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';

/** Where a value stands. A flag's value has no position. */
export interface Place {
  readonly name: string;
  readonly position?: Position;
}

export type Reader<Result> = (value: Value, place: Place) => Result;

export function refuse({ name, position }: Place, problem: string, hint?: string): never {
  throw new KedgeError(`'${name}' ${problem}`, { position, hint });
}

/** A value as a message shows it. A list, a mapping, a URL or an assignment may hold a secret. */
function shown(value: Value): string {
  if (value instanceof Dict) return 'a mapping';
  if (typeof value === 'string' && /:\/\/|=/.test(value)) return 'this text';
  return Array.isArray(value) ? 'a list' : repr(value);
}

export function expected(place: Place, what: string, value: Value, hint?: string): never {
  if (value === null) return refuse(place, 'has no value', `Give it ${what}, or remove the line.`);
  return refuse(place, `must be ${what}, not ${shown(value)}`, hint);
}

export const text: Reader<string> = (value, place) => {
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (typeof value === 'string' && value.trim() !== '') return value.trim();
  const misread = numeric(value) !== undefined;
  return expected(
    place,
    'text',
    value,
    misread ? 'Put it in quotes, so that YAML leaves it as it is.' : undefined,
  );
};

export const flag: Reader<boolean> = (value, place) =>
  parseBoolean(value) ?? expected(place, 'true or false', value);

export function count(least: number): Reader<number> {
  return (value, place) => {
    const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
    return typeof number === 'number' && number >= least
      ? number
      : expected(place, `a number from ${least} up`, value);
  };
}

/** A file on the host. A relative path starts at the folder of the settings file. */
export const path: Reader<string> = (value, place) =>
  resolve(dirname(place.position?.file ?? '.'), expandHome(text(value, place)));

export const duration: Reader<number> = (value, place) =>
  parseDuration(str(value)) ?? expected(place, 'a duration such as 90s, 30m or 1h30m', value);

const SHORTEST_PERIOD_MS = 10;

export const period: Reader<number> = (value, place) => {
  const ms = duration(value, place);
  return ms >= SHORTEST_PERIOD_MS ? ms : expected(place, `at least ${SHORTEST_PERIOD_MS}ms`, value);
};

/** For what can be switched off, which gives null. */
export function orOff<Result>(read: Reader<Result>): Reader<Result | null> {
  return (value, place) =>
    value === false || value === 'off' || value === 'never' ? null : read(value, place);
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Reader<Choice> {
  return (value, place) =>
    choices.find((choice) => choice === value) ??
    expected(place, `one of ${choices.join(', ')}`, value, suggest(str(value), choices));
}

function placeIn(container: Value, key: Value, name: string, outer: Place): Place {
  return { name, position: positionOf(container, key) ?? outer.position };
}

/** One item, or a list of them. */
export function listOf<Item>(read: Reader<Item>): Reader<Item[]> {
  return (value, place) =>
    toList(value).map((item, at) =>
      read(item, Array.isArray(value) ? placeIn(value, at, place.name, place) : place),
    );
}

/** A mapping with any keys. */
export function mapOf<Item>(read: Reader<Item>): Reader<Record<string, Item>> {
  return (value, place) => {
    if (!(value instanceof Dict)) return refuse(place, 'must be a mapping of names to values');
    return Object.fromEntries(
      value
        .entries()
        .map(([key, item]) => [str(key), read(item, placeIn(value, key, str(key), place))]),
    );
  };
}

export interface Key<Result = unknown> {
  /** As the file spells it. */
  readonly name: string;
  readonly read: Reader<Result>;
}

export type KeyValues<Keys extends Record<string, Key>> = {
  [Field in keyof Keys]: ReturnType<Keys[Field]['read']>;
};

/**
 * Reads those of some known keys that a mapping has. `instead` names the right key for well-known
 * wrong ones.
 */
export function readKeys<Keys extends Record<string, Key>>(
  keys: Keys,
  mapping: Dict,
  outer: Place,
  instead: ReadonlyMap<string, string> = new Map(),
): Partial<KeyValues<Keys>> {
  const fields = new Map(Object.entries(keys).map(([field, key]) => [key.name, { field, key }]));
  const values: Record<string, unknown> = {};
  for (const [name, value] of mapping) {
    const place = placeIn(mapping, name, str(name), outer);
    const known = fields.get(place.name);
    if (!known) {
      const meant = instead.get(place.name.replaceAll('-', '_'));
      const hint =
        meant === undefined ? suggest(place.name, fields.keys()) : `Did you mean '${meant}'?`;
      refuse(
        place,
        `is not a key of ${outer.name}`,
        hint ?? `The keys are: ${[...fields.keys()].join(', ')}.`,
      );
    }
    values[known.field] = known.key.read(value, place);
  }
  return values as Partial<KeyValues<Keys>>;
}
