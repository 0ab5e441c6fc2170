import { compare, equals } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { dumpJson } from '../../../values/json.ts';
import { str } from '../../../values/repr.ts';
import { Float, int, isInt, numeric, type Value } from '../../../values/value.ts';
import { length } from '../../plugin.ts';

/** An argument written with `&`, which the function applies itself. */
export type Expression = (value: Value) => Value;
export type Argument = Value | Expression;

export function typeOf(value: Argument): string {
  if (typeof value === 'function') return 'expref';
  if (value === null) return 'null';
  if (typeof value === 'boolean') return 'boolean';
  if (numeric(value) !== undefined) return 'number';
  if (value instanceof Dict) return 'object';
  return Array.isArray(value) ? 'array' : 'string';
}

/** A function's arguments, each read as the type that it must have. */
class Arguments {
  constructor(
    private readonly name: string,
    readonly all: readonly Argument[],
  ) {}

  check<Checked extends Argument>(value: Argument, ...types: string[]): Checked {
    if (types.length === 0 || types.includes(typeOf(value))) return value as Checked;
    const shown = typeof value === 'function' ? 'an expression' : str(value);
    throw new KedgeError(
      `In function ${this.name}(), invalid type for value: ` +
        `${shown}, expected ${types.join(' or ')}, received ${typeOf(value)}`,
    );
  }
  value(at: number, ...types: string[]): Value {
    return this.check(this.all[at] ?? null, ...(types.length > 0 ? types : JSON_TYPES));
  }
  text(at: number): string {
    return str(this.value(at, 'string'));
  }
  dict(at: number): Dict {
    return this.check(this.all[at] ?? null, 'object');
  }
  expression(at: number): Expression {
    return this.check(this.all[at] ?? null, 'expref');
  }
  list(at: number, itemType?: string): Value[] {
    const items = this.check<Value[]>(this.all[at] ?? null, 'array');
    return itemType ? items.map((item) => this.check<Value>(item, itemType)) : items;
  }

  /**
   * The first argument in order, of itself or by the second. Its keys are all numbers or all
   * strings.
   */
  sorted(direction = 1): Value[] {
    const keyOf = this.all.length > 1 ? this.expression(1) : (item: Value): Value => item;
    const keyed = this.list(0).map((item) => ({
      item,
      key: this.check<Value>(keyOf(item), 'number', 'string'),
    }));
    for (const { key } of keyed) this.check(key, typeOf(keyed[0]?.key ?? null));
    return keyed.sort((a, b) => direction * compare(a.key, b.key)).map(({ item }) => item);
  }
}

const JSON_TYPES = ['null', 'boolean', 'number', 'string', 'array', 'object'];
const magnitude = (value: Value): number => Number(numeric(value));

function sum(numbers: Value[]): Value {
  if (numbers.every(isInt))
    return int(numbers.reduce((total: bigint, item) => total + BigInt(numeric(item) ?? 0), 0n));
  return new Float(numbers.reduce((total: number, item) => total + magnitude(item), 0));
}

function toNumber(value: Value): Value {
  if (typeOf(value) === 'number') return value;
  const text = typeof value === 'string' ? value.trim() : '';
  if (/^[-+]?\d+$/.test(text)) return int(BigInt(text.replace('+', '')));
  return /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i.test(text) ? new Float(Number(text)) : null;
}

function absolute(value: Value): Value {
  if (value instanceof Float) return new Float(Math.abs(value.value));
  return magnitude(value) < 0 ? int(-BigInt(numeric(value) ?? 0)) : value;
}

function has(whole: Value, part: Value): boolean {
  return Array.isArray(whole)
    ? whole.some((item) => equals(item, part))
    : typeof part === 'string' && str(whole).includes(part);
}

const reversed = (value: Value): Value =>
  Array.isArray(value) ? value.toReversed() : [...str(value)].reverse().join('');
const ANY = -1;

/** Each with how many arguments it takes. */
const FUNCTIONS = new Map<string, [number, (args: Arguments) => Value]>([
  ['abs', [1, (args) => absolute(args.value(0, 'number'))]],
  [
    'avg',
    [
      1,
      (args) =>
        args.list(0).length === 0
          ? null
          : new Float(magnitude(sum(args.list(0, 'number'))) / args.list(0).length),
    ],
  ],
  ['ceil', [1, (args) => Math.ceil(magnitude(args.value(0, 'number'))) + 0]],
  ['contains', [2, (args) => has(args.value(0, 'array', 'string'), args.value(1))]],
  ['ends_with', [2, (args) => args.text(0).endsWith(args.text(1))]],
  ['floor', [1, (args) => Math.floor(magnitude(args.value(0, 'number')))]],
  ['join', [2, (args) => args.list(1, 'string').map(str).join(args.text(0))]],
  ['keys', [1, (args) => args.dict(0).keys()]],
  ['length', [1, (args) => length(args.value(0, 'string', 'array', 'object'))]],
  ['map', [2, (args) => args.list(1).map((item) => args.expression(0)(item))]],
  ['max', [1, (args) => args.sorted(-1)[0] ?? null]],
  ['max_by', [2, (args) => args.sorted(-1)[0] ?? null]],
  [
    'merge',
    [
      ANY,
      (args) => args.all.reduce((merged: Dict, _, at) => merged.update(args.dict(at)), new Dict()),
    ],
  ],
  ['min', [1, (args) => args.sorted()[0] ?? null]],
  ['min_by', [2, (args) => args.sorted()[0] ?? null]],
  ['not_null', [ANY, (args) => args.value(args.all.findIndex((value) => value !== null))]],
  ['reverse', [1, (args) => reversed(args.value(0, 'array', 'string'))]],
  ['sort', [1, (args) => args.sorted()]],
  ['sort_by', [2, (args) => args.sorted()]],
  ['starts_with', [2, (args) => args.text(0).startsWith(args.text(1))]],
  ['sum', [1, (args) => sum(args.list(0, 'number'))]],
  ['to_array', [1, (args) => (Array.isArray(args.value(0)) ? args.value(0) : [args.value(0)])]],
  ['to_number', [1, (args) => toNumber(args.value(0))]],
  [
    'to_string',
    [
      1,
      (args) =>
        typeof args.value(0) === 'string'
          ? args.value(0)
          : dumpJson(args.value(0), { separators: [',', ':'] }),
    ],
  ],
  ['type', [1, (args) => typeOf(args.value(0))]],
  ['values', [1, (args) => args.dict(0).values()]],
]);

export function callFunction(name: string, args: readonly Argument[]): Value {
  const [count, run] = FUNCTIONS.get(name) ?? [];
  if (!run) throw new KedgeError(`Unknown function: ${name}()`);
  if (count === ANY ? args.length === 0 : args.length !== count) {
    throw new KedgeError(
      `Expected ${count === ANY ? 'at least 1' : count} argument(s) for function ${name}(), ` +
        `received ${args.length}`,
    );
  }
  return run(new Arguments(name, args));
}
