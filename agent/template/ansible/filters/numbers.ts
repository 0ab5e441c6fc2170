import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { bytesToHuman, humanToBytes } from '../../../values/sizes.ts';
import { Float, numeric } from '../../../values/value.ts';
import { REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { refuse } from '../../runtime/arguments.ts';
import { asNumber, optional } from '../arguments.ts';

function real(result: number): Float {
  if (Number.isFinite(result)) return new Float(result);
  throw new KedgeError(result === Infinity ? 'math range error' : 'math domain error');
}

export const filters: Record<string, Filter> = {
  log: withParameters({ base: new Float(Math.E) }, (value, given) => {
    const number = asNumber(value, 'log');
    const base = asNumber(given.base, 'log');
    return real(base === 10 ? Math.log10(number) : Math.log(number) / Math.log(base));
  }),

  pow: withParameters({ y: REQUIRED }, (value, { y }) =>
    real(power(asNumber(value, 'pow'), asNumber(y, 'pow'))),
  ),

  root: withParameters({ base: 2 }, (value, { base }) => {
    const number = asNumber(value, 'root');
    const degree = typeof base === 'string' && Number(base) ? Number(base) : asNumber(base, 'root');
    return real(degree === 2 ? Math.sqrt(number) : power(number, 1 / degree));
  }),

  human_readable: withParameters({ isbits: false, unit: null }, (value, { isbits, unit }) => {
    const size =
      numeric(value) ??
      refuse(value, `human_readable() failed on bad input: ${str(value)} is not a number`);
    return bytesToHuman(Number(size), truthy(isbits), optional(unit, str));
  }),

  human_to_bytes: withParameters(
    { default_unit: null, isbits: false },
    (value, { default_unit, isbits }) => {
      const text = str(value);
      try {
        return humanToBytes(text, optional(default_unit, str), truthy(isbits));
      } catch (error) {
        if (!(error instanceof KedgeError)) throw error;
        throw new KedgeError(`human_to_bytes() can't interpret following string: ${text}`, {
          hint: error.hint,
        });
      }
    },
  ),
};

/** V8's own power can be a digit off where the C library's is exact, as for whole numbers. */
function power(base: number, exponent: number): number {
  const whole =
    Number.isInteger(base) && Number.isInteger(exponent) && exponent >= 0 && exponent <= 1024;
  return whole ? Number(BigInt(base) ** BigInt(exponent)) : base ** exponent;
}
