import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { typeName } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { Float, numeric, Undefined, type Value } from '../../values/value.ts';

export type KeywordArguments = ReadonlyMap<string, Value>;
export const NO_KEYWORDS: KeywordArguments = new Map();

export interface Arguments {
  /** What was called, for messages. */
  readonly name: string;
  readonly args: readonly Value[];
  readonly keywords: KeywordArguments;
}

export const REQUIRED = Symbol('required');

/**
 * Names in order, each with its default. With `undefined`, one that is not given can be told from
 * any value.
 */
export type Parameters = Readonly<Record<string, Value | typeof REQUIRED | undefined>>;
export type Bound<Declared extends Parameters> = {
  [Name in keyof Declared]: undefined extends Declared[Name] ? Value | undefined : Value;
};

/** Matches positional and keyword arguments to parameters, as a call in Python does. */
export function bind<const Declared extends Parameters>(
  call: Arguments,
  parameters: Declared,
): Bound<Declared> {
  const { name: callee, args, keywords } = call;
  const names = Object.keys(parameters);
  if (args.length > names.length) {
    throw new KedgeError(
      `${callee}() takes at most ${names.length} argument(s) (${args.length} given)`,
    );
  }
  for (const name of keywords.keys()) {
    const at = names.indexOf(name);
    if (at < 0) {
      throw new KedgeError(`${callee}() got an unexpected keyword argument '${name}'`, {
        hint: suggest(name, names),
      });
    }
    if (at < args.length)
      throw new KedgeError(`${callee}() got multiple values for argument '${name}'`);
  }
  const bound: Record<string, Value | undefined> = {};
  names.forEach((name, at) => {
    let value = parameters[name];
    if (at < args.length) value = args[at];
    else if (keywords.has(name)) value = keywords.get(name);
    if (value === REQUIRED)
      throw new KedgeError(`${callee}() is missing the required argument '${name}'`);
    bound[name] = value;
  });
  return bound as Bound<Declared>;
}

/** Fails for a value of the wrong type; an undefined value fails as such. */
export function refuse(value: Value, message: string): never {
  if (value instanceof Undefined) value.fail();
  throw new KedgeError(message);
}

/** A value that must be a string already. */
export function asText(value: Value, what = 'the argument'): string {
  return typeof value === 'string'
    ? value
    : refuse(value, `${what} must be str, not ${typeName(value)}`);
}

/** A value that must be an int or a bool already. */
export function asInt(value: Value): number {
  const number = value instanceof Float ? undefined : numeric(value);
  return Number(
    number ?? refuse(value, `'${typeName(value)}' object cannot be interpreted as an integer`),
  );
}

export function asDict(value: Value, what = 'the argument'): Dict {
  return value instanceof Dict
    ? value
    : refuse(value, `${what} must be a dict, not ${typeName(value)}`);
}
