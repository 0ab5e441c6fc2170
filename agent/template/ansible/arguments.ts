import { truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { decodeBytes, encodeText } from '../../values/text.ts';
import { numeric, Undefined, type Value } from '../../values/value.ts';
import { refuse } from '../runtime/arguments.ts';

/** Any value as text, with bytes decoded. */
export function toText(value: Value): string {
  return Buffer.isBuffer(value) ? decodeBytes(value) : str(value);
}

export function toBytes(value: Value): Buffer {
  return Buffer.isBuffer(value) ? value : encodeText(str(value));
}

export function defined(value: Value): Value {
  return value instanceof Undefined ? value.fail() : value;
}

/** An argument whose default is None, converted if it was given. */
export function optional<Result>(
  value: Value,
  convert: (value: Value) => Result,
): Result | undefined {
  return value === null ? undefined : convert(value);
}

/** A value that must be a number already. */
export function asNumber(value: Value, filter: string): number {
  return Number(
    numeric(value) ??
      refuse(value, `${filter}() can only be used on numbers, not ${typeName(value)}`),
  );
}

export function asList(value: Value, what: string): Value[] {
  return Array.isArray(value)
    ? value
    : refuse(value, `${what} requires a list, got ${typeName(value)} instead`);
}

export function oneOf<const Choice extends string>(
  value: Value,
  choices: readonly Choice[],
  what: string,
): Choice {
  const found = choices.find((choice) => choice === value);
  if (found !== undefined) return found;
  throw new KedgeError(`${what} must be one of ${choices.join(', ')}, not '${str(value)}'`);
}

/** Fails if one of these arguments, which kedge cannot honour, is set. */
export function unsupported(filter: string, given: Readonly<Record<string, Value>>): void {
  const name = Object.keys(given).find((key) => truthy(given[key] ?? null));
  if (name) throw new KedgeError(`the argument '${name}' of ${filter} is not supported`);
}
