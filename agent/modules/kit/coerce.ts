import { expandPath } from '../../host/paths.ts';
import type { Environment } from '../../host/programs.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { dumpJson, parseJson } from '../../values/json.ts';
import { parseLiteral } from '../../values/literal.ts';
import { str, typeName } from '../../values/repr.ts';
import { decodeBytes } from '../../values/text.ts';
import { isInt, numeric, type Value } from '../../values/value.ts';
import type { OptionType } from './options.ts';

type Coerced = Value | undefined;

function text(value: Value): string {
  return Buffer.isBuffer(value) ? decodeBytes(value) : str(value);
}

function toNumber(value: Value): number | undefined {
  if (typeof value !== 'string')
    return numeric(value) === undefined ? undefined : Number(numeric(value));
  return /^\s*[+-]?(\d[\d_]*\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(value)
    ? Number(value.replaceAll('_', ''))
    : undefined;
}

function toInt(value: Value): number | undefined {
  const number = toNumber(value);
  return Number.isInteger(number) ? number : undefined;
}

function toMode(value: Value): Coerced {
  if (isInt(value)) return toNumber(value);
  if (typeof value !== 'string') return undefined;
  return /^(0o)?[0-7]+$/.test(value) ? parseInt(value.replace('0o', ''), 8) : value;
}

/** A dict, JSON text, or `key=value` pairs. */
function toDictionary(value: Value): Coerced {
  if (typeof value !== 'string') return value instanceof Dict ? value : undefined;
  if (value.startsWith('{')) return parseDictionary(value);
  const pairs = value.match(/(?:"[^"]*"|'[^']*'|[^\s,"'])+/g) ?? [];
  const split = pairs.map((pair) =>
    /^([^=]+)=([^]*)$/.exec(pair.replace(/"([^"]*)"|'([^']*)'/g, '$1$2')),
  );
  if (split.length === 0 || split.includes(null)) return undefined;
  return new Dict(split.map((match) => [match?.[1] ?? '', match?.[2] ?? '']));
}

function parseDictionary(source: string): Coerced {
  let parsed: Coerced;
  try {
    parsed = parseJson(source);
  } catch {
    parsed = parseLiteral(source);
  }
  return parsed instanceof Dict ? parsed : undefined;
}

const COERCIONS: Record<OptionType, (value: Value, env: Environment) => Coerced> = {
  str: text,
  path: (value, env) => expandPath(text(value), env),
  bool: parseBoolean,
  int: toInt,
  float: toNumber,
  mode: toMode,
  json: (value) => (typeof value === 'string' ? value.trim() : dumpJson(value)),
  dict: toDictionary,
  raw: (value) => value,
};

/** A value as an option of this type holds it; undefined where it cannot be one. */
export function coerce(value: Value, type: OptionType, env: Environment): Coerced {
  return COERCIONS[type](value, env);
}

/** A list, text with commas between its items, or a lone number. */
export function coerceList(value: Value): Value[] | undefined {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return value === '' ? [] : value.split(',');
  return numeric(value) === undefined ? undefined : [str(value)];
}

const TYPE_WORDS: Record<string, string> = {
  int: 'an int',
  bytes: 'a Byte value',
  bits: 'a Bit value',
};

/** Why a value is not of a type. Playbooks match on these words. */
export function conversionProblem(value: Value, type: string): string {
  if (type === 'bool' && typeof value === 'string')
    return `The value '${value}' is not a valid boolean.  `;
  if (type === 'dict' && typeof value === 'string')
    return 'dictionary requested, could not parse JSON or key=value';
  return `<class '${typeName(value)}'> cannot be converted to ${TYPE_WORDS[type] ?? `a ${type}`}`;
}

/** @param place such as " found in 'server'." for an option inside another */
export function typeProblem(subject: string, value: Value, type: string, place = ''): string {
  const problem = conversionProblem(value, type);
  return (
    `${subject} is of type <class '${typeName(value)}'>${place} and we were unable to convert to ` +
    `${type}: ${problem}`
  );
}
