import { truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { exactRatio } from '../../values/format-number.ts';
import { checkLimit } from '../../values/limits.ts';
import { Float, int, numeric, tuple, type Value } from '../../values/value.ts';
import { asInt, bind } from '../runtime/arguments.ts';
import { methodOf, type Methods } from '../runtime/callable.ts';
import { bitLength, truncate } from '../runtime/numbers.ts';
import { bytesMethod } from './bytes.ts';

const INT_METHODS: Methods<bigint> = {
  conjugate: int,
  is_integer: () => true,
  bit_length: bitLength,
  bit_count: (value) => value.toString(2).replace(/[^1]/g, '').length,
  as_integer_ratio: (value) => tuple([int(value), 1]),
  to_bytes(value, call) {
    const { length, byteorder, signed } = bind(call, {
      length: 1,
      byteorder: 'big',
      signed: false,
    });
    const bits = Math.max(0, asInt(length) * 8);
    checkLimit('bits', bits);
    if (byteorder !== 'big' && byteorder !== 'little')
      throw new KedgeError("byteorder must be either 'little' or 'big'");
    const unsigned = BigInt.asUintN(bits, value);
    if ((truthy(signed) ? BigInt.asIntN(bits, value) : unsigned) !== value)
      throw new KedgeError('int too big to convert');
    const bytes = Buffer.from(unsigned.toString(16).padStart(bits / 4, '0'), 'hex');
    return byteorder === 'big' ? bytes : bytes.reverse();
  },
};

const FLOAT_METHODS: Methods<number> = {
  conjugate: (value) => new Float(value),
  is_integer: (value) => Number.isInteger(value),
  as_integer_ratio: (value) =>
    tuple(Number.isFinite(value) ? exactRatio(value).map(int) : [truncate(value)]),
  hex(value) {
    if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : `${value < 0 ? '-' : ''}inf`;
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(value);
    const head = bytes.readUInt16BE() >> 4;
    const fraction = bytes.toString('hex').slice(3);
    const power = Math.max(head & 0x7ff, 1) - 1023;
    const digits =
      value === 0
        ? '0.0p+0'
        : `${head & 0x7ff ? 1 : 0}.${fraction}p${power < 0 ? '' : '+'}${power}`;
    return `${head & 0x800 ? '-' : ''}0x${digits}`;
  },
};

/** An attribute of a bool, an int, a float or bytes. */
export function scalarAttribute(value: Value, name: string): Value | undefined {
  if (Buffer.isBuffer(value)) return bytesMethod(value, name);
  if (value instanceof Float) {
    if (name === 'real') return value;
    return name === 'imag' ? new Float(0) : methodOf(FLOAT_METHODS, value.value, name);
  }
  const number = numeric(value);
  if (number === undefined) return undefined;
  if (name === 'real' || name === 'numerator') return number;
  if (name === 'imag') return 0;
  return name === 'denominator' ? 1 : methodOf(INT_METHODS, BigInt(number), name);
}
