import { compare, equals } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { exactRatio, isNegative, toDouble } from '../../values/format-number.ts';
import { percentFormat } from '../../values/format.ts';
import { checkLimit } from '../../values/limits.ts';
import { typeName } from '../../values/repr.ts';
import {
  Float,
  int,
  numeric,
  PyObject,
  Tuple,
  tuple,
  Undefined,
  type Value,
} from '../../values/value.ts';
import { formatBytes } from '../methods/bytes.ts';
import { refuse } from './arguments.ts';
import { bitLength, divideExactly } from './numbers.ts';
import { contains } from './sequences.ts';

export type Operator = '+' | '-' | '*' | '/' | '//' | '%' | '**';

/** Python's arithmetic, on any two values. */
export function operate(operator: Operator, left: Value, right: Value): Value {
  const a = numeric(left);
  const b = numeric(right);
  if (a !== undefined && b !== undefined) {
    const floats = left instanceof Float || right instanceof Float || (operator === '**' && b < 0);
    return floats
      ? new Float(onFloats(operator, toDouble(a), toDouble(b)))
      : onInts(operator, BigInt(a), BigInt(b));
  }
  if (left instanceof Undefined) left.fail();
  const result =
    onSequences(operator, left, right) ??
    (left instanceof PyObject ? left.operate?.(operator, right, false) : undefined) ??
    (right instanceof PyObject ? right.operate?.(operator, left, true) : undefined);
  if (result !== undefined) return result;
  if (right instanceof Undefined) right.fail();

  const one = typeName(left);
  const other = typeName(right);
  const mixed =
    (typeof left === 'string' && b !== undefined) || (typeof right === 'string' && a !== undefined);
  const hint = mixed ? 'Make a number of text with `| int`, or join text with `~`.' : undefined;
  const joining = operator === '+' && (typeof left === 'string' || Array.isArray(left));
  const message = joining
    ? `can only concatenate ${one} (not "${other}") to ${one}`
    : `unsupported operand type(s) for ${operator}: '${one}' and '${other}'`;
  throw new KedgeError(message, { hint });
}

/** `-value` or `+value`. */
export function applySign(sign: '-' | '+', value: Value): Value {
  if (value instanceof Float) return sign === '-' ? new Float(-value.value) : value;
  if (numeric(value) !== undefined) return operate(sign, 0, value);
  const scaled =
    value instanceof PyObject ? value.operate?.('*', sign === '-' ? -1 : 1, false) : undefined;
  return scaled ?? refuse(value, `bad operand type for unary ${sign}: '${typeName(value)}'`);
}

/** One of Python's comparisons, `in` and `not in` among them. */
export function holds(operator: string, left: Value, right: Value): boolean {
  if (operator === '==' || operator === '!=') return equals(left, right) === (operator === '==');
  if (operator === 'in' || operator === 'not in')
    return contains(right, left) === (operator === 'in');
  const order = compare(left, right, operator);
  return (
    (operator.startsWith('<') ? order < 0 : order > 0) || (operator.endsWith('=') && order === 0)
  );
}

function onInts(operator: Operator, a: bigint, b: bigint): Value {
  if (operator === '+') return int(a + b);
  if (operator === '-') return int(a - b);
  if (operator === '*') {
    checkLimit('bits', bitLength(a) + bitLength(b));
    return int(a * b);
  }
  if (operator === '**') {
    if (a >= -1n && a <= 1n) return int(a ** (b > 2n ? 2n + (b % 2n) : b));
    checkLimit('bits', (bitLength(a) - 1) * Number(b));
    return int(a ** b);
  }
  if (b === 0n) throw new KedgeError('division by zero');
  if (operator === '/') return new Float(finite(divideExactly(a, b)));
  const rest = ((a % b) + b) % b;
  return int(operator === '%' ? rest : (a - rest) / b);
}

function finite(result: number): number {
  if (Number.isFinite(result)) return result;
  throw new KedgeError('the result is too large for a float');
}

function onFloats(operator: Operator, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '**') return floatPower(a, b);
  if (b === 0) throw new KedgeError('float division by zero');
  if (operator === '/') return a / b;
  const rest = a % b;
  const wraps = rest !== 0 && rest < 0 !== b < 0;
  if (operator === '%') {
    if (rest === 0) return b < 0 ? -0 : 0;
    return wraps ? rest + b : rest;
  }
  const quotient = (a - rest) / b - (wraps ? 1 : 0);
  if (quotient === 0) return isNegative(a / b) ? -0 : 0;
  return Math.floor(quotient) + (quotient - Math.floor(quotient) > 0.5 ? 1 : 0);
}

function floatPower(base: number, power: number): number {
  if (base === 1 || (base === -1 && Math.abs(power) === Infinity)) return 1;
  if (!Number.isFinite(base) || !Number.isFinite(power)) return base ** power;
  if (base === 0 && power < 0) throw new KedgeError('0.0 cannot be raised to a negative power');
  if (base < 0 && !Number.isInteger(power))
    throw new KedgeError('the result would be a complex number');
  if (base === 0 || !Number.isInteger(power) || Math.abs(power) > 1100)
    return finite(base ** power);
  // JavaScript's own power can be off in the last digit, even for 10 ** -5.
  const [top = 1n, bottom = 1n] = exactRatio(base).map((part) => part ** BigInt(Math.abs(power)));
  return finite(power < 0 ? divideExactly(bottom, top) : divideExactly(top, bottom));
}

function onSequences(operator: Operator, left: Value, right: Value): Value | undefined {
  if (operator === '*') return repeat(left, right) ?? repeat(right, left);
  if (operator === '%' && typeof left === 'string') {
    return percentFormat(left, right);
  }
  if (operator === '%' && Buffer.isBuffer(left)) {
    return formatBytes(left, right);
  }
  if (operator !== '+') return undefined;
  if (typeof left === 'string' && typeof right === 'string') return joinText(left, right);
  if (Buffer.isBuffer(left) && Buffer.isBuffer(right)) {
    checkLimit('characters', left.length + right.length);
    return Buffer.concat([left, right]);
  }
  if (
    !Array.isArray(left) ||
    !Array.isArray(right) ||
    left instanceof Tuple !== right instanceof Tuple
  )
    return undefined;
  checkLimit('items', left.length + right.length);
  return left instanceof Tuple ? tuple(left.concat(right)) : (left as Value[]).concat(right);
}

export function joinText(left: string, right: string): string {
  checkLimit('characters', left.length + right.length);
  return left + right;
}

function repeat(sequence: Value, times: Value): Value | undefined {
  const number = times instanceof Float ? undefined : numeric(times);
  const repeatable =
    typeof sequence === 'string' || Array.isArray(sequence) || Buffer.isBuffer(sequence);
  if (number === undefined || !repeatable) return undefined;
  const count = sequence.length === 0 ? 0 : Math.max(0, Number(number));
  checkLimit(Array.isArray(sequence) ? 'items' : 'characters', sequence.length * count);
  if (typeof sequence === 'string') return sequence.repeat(count);
  if (Buffer.isBuffer(sequence)) return Buffer.alloc(sequence.length * count, sequence);
  const items = Array.from(
    { length: sequence.length * count },
    (_, at) => sequence[at % sequence.length] ?? null,
  );
  return sequence instanceof Tuple ? tuple(items) : items;
}
