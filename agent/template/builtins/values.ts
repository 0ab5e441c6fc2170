import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { isNegative, roundScaled } from '../../values/format-number.ts';
import { str, typeName } from '../../values/repr.ts';
import { Float, int, numeric, Undefined, type Value } from '../../values/value.ts';
import { plain, withParameters, type Filter } from '../plugin.ts';
import { asInt, refuse, REQUIRED } from '../runtime/arguments.ts';
import { missingMember, ownAttribute } from '../runtime/members.ts';
import { toFloat, toInt, truncate } from '../runtime/numbers.ts';
import { applySign, operate } from '../runtime/operators.ts';
import { iterate, length } from '../runtime/sequences.ts';
import { Absent } from '../runtime/undefined.ts';

function numberOf(value: Value, filter: string): number | bigint {
  return numeric(value) ?? refuse(value, `${filter} needs a number, not ${typeName(value)}`);
}

/** Python's `round()`: exact, with ties to even. */
function roundHalfEven(value: Value, precision: Value): Value {
  const number = numberOf(value, 'round');
  const places = precision === null ? 0 : asInt(precision);
  if (!(value instanceof Float))
    return places >= 0 ? number : int(roundScaled(number, places) * 10n ** BigInt(-places));
  if (!Number.isFinite(number)) return precision === null ? truncate(value.value) : value;
  if (precision === null) return int(roundScaled(number, 0));
  const rounded = Number(`${roundScaled(Math.abs(value.value), places)}e${-places}`);
  return new Float(isNegative(number) ? -rounded : rounded);
}

const fallback = withParameters(
  { default_value: '', boolean: false },
  (value, { default_value, boolean }) => {
    if (value instanceof Absent && behaves('absentIsNotMissing') && !truthy(boolean)) {
      return new Absent(value.line, default_value);
    }
    return value instanceof Undefined || (truthy(boolean) && !truthy(value))
      ? default_value
      : value;
  },
);

export const VALUE_FILTERS: Record<string, Filter> = {
  default: fallback,
  d: fallback,
  string: plain(str),
  list: plain((value) => [...iterate(value)]),
  length: plain(length),
  count: plain(length),
  abs: plain((value) => applySign(isNegative(numberOf(value, 'abs')) ? '-' : '+', value)),
  attr: withParameters({ name: REQUIRED }, (value, { name }) => {
    const found = value instanceof Undefined ? value : ownAttribute(value, str(name));
    return found === undefined ? missingMember(value, name) : found;
  }),
  float: withParameters({ default: new Float(0) }, (value, options) => {
    const number = toFloat(value);
    return number === undefined ? options.default : new Float(number);
  }),
  int: withParameters({ default: 0, base: 10 }, (value, options) => {
    const whole = toInt(value, typeof value === 'string' ? asInt(options.base) : 10);
    if (whole !== undefined) return whole;
    const number = toFloat(value);
    return number === undefined || !Number.isFinite(number) ? options.default : truncate(number);
  }),
  round: withParameters({ precision: 0, method: 'common' }, (value, { precision, method }) => {
    if (method === 'common') return roundHalfEven(value, precision);
    if (method !== 'ceil' && method !== 'floor')
      throw new KedgeError('method must be common, ceil or floor');
    const scale = operate('**', 10, precision);
    numberOf(value, 'round');
    const scaled = operate('*', value, scale);
    return operate(
      '/',
      scaled instanceof Float ? truncate(Math[method](scaled.value)) : scaled,
      scale,
    );
  }),
};
