// Loaded YAML as plain JSON data, with its positions.
import { Dict } from '../dict.ts';
import type { Position } from '../errors.ts';
import { Float, OctalInt, Tuple, type Value } from '../value.ts';
import { positionOf, recordPositions } from './positions.ts';

/** A line and a column for the container, then for each of its members. */
type Places = number[];

export type Packed =
  | null
  | boolean
  | number
  | string
  | [kind: 'octal' | 'float', value: number]
  | [kind: 'list', items: Packed[], places: Places]
  | [kind: 'dict', items: Packed[], places: Places, keys: string[]];

class Unpackable extends Error {}

function placesOf(container: Value, keys: Value[]): Places {
  return [undefined, ...keys].flatMap((key) => {
    const { line, column } = positionOf(container, key) ?? {};
    if (line === undefined || column === undefined) throw new Unpackable();
    return [line, column];
  });
}

function packValue(value: Value, seen: Set<object>): Packed {
  if (typeof value === 'bigint' || Object.is(value, -0)) throw new Unpackable();
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof OctalInt) return ['octal', value.value];
  if (value instanceof Float && value.value > 0 && value.value < Infinity)
    return ['float', value.value];
  if (seen.has(value) || value instanceof Tuple) throw new Unpackable();
  seen.add(value);
  const packAll = (items: Value[]): Packed[] => items.map((item) => packValue(item, seen));
  if (Array.isArray(value)) return ['list', packAll(value), placesOf(value, [...value.keys()])];
  if (!(value instanceof Dict)) throw new Unpackable();
  const keys = value.keys();
  if (!keys.every((key) => typeof key === 'string')) throw new Unpackable();
  return ['dict', packAll(value.values()), placesOf(value, keys), keys];
}

/** Undefined for a document with something rare in it, such as an alias, a date or a vault. */
export function packYaml(document: Value): Packed | undefined {
  try {
    return packValue(document, new Set());
  } catch (error) {
    if (error instanceof Unpackable) return undefined;
    throw error;
  }
}

export function unpackYaml(packed: Packed, file: string): Value {
  if (typeof packed !== 'object' || packed === null) return packed;
  if (packed.length === 2)
    return packed[0] === 'octal' ? new OctalInt(packed[1]) : new Float(packed[1]);
  const items = packed[1].map((item) => unpackYaml(item, file));
  const places = packed[2];
  const keys = packed[0] === 'dict' ? packed[3] : undefined;
  const container =
    keys?.reduce((dict, key, at) => dict.set(key, items[at] ?? null), new Dict()) ?? items;
  const place = (at: number): Position => ({
    file,
    line: places[2 * at],
    column: places[2 * at + 1],
  });
  recordPositions(container, place(0), {
    get(key) {
      const at = keys ? keys.indexOf(key as string) : key;
      return typeof at === 'number' && at >= 0 && at < items.length ? place(at + 1) : undefined;
    },
  });
  return container;
}
