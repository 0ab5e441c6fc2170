import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { Random } from '../../../values/random.ts';
import { int, isInt, numeric, type Value } from '../../../values/value.ts';
import { asInt, asText, isIterable, iterate, withParameters, type Filter } from '../../plugin.ts';
import { Range } from '../../runtime/collections.ts';
import { defined } from '../arguments.ts';

const whole = (value: Value): bigint => BigInt(isInt(value) ? (numeric(value) ?? 0) : asInt(value));

export const filters: Record<string, Filter> = {
  random: withParameters(
    { start: null, step: null, seed: null },
    (value, { start, step, seed }) => {
      const random = new Random(seed);
      if (isInt(value))
        return int(
          random.range(
            truthy(start) ? whole(start) : 0n,
            whole(value),
            truthy(step) ? whole(step) : 1n,
          ),
        );
      if (!isIterable(value))
        throw new KedgeError('random can only be used on sequences and integers');
      if (truthy(start) || truthy(step))
        throw new KedgeError('start and step can only be used with integer values');
      if (value instanceof Range && value.size > 0)
        return value.nth(Number(random.below(BigInt(value.size))));
      return random.choice(iterate(value));
    },
  ),

  shuffle: withParameters({ seed: null }, (value, { seed }) => {
    if (!isIterable(value)) return defined(value);
    return new Random(truthy(seed) ? seed : null).shuffled(iterate(value));
  }),

  random_mac: withParameters({ seed: null }, (value, { seed }) => {
    const prefix = asText(value, 'the prefix of random_mac').toLowerCase();
    const octets = prefix.split(':');
    const wrong = octets.find((octet) => !/^[\da-f]{2}$/.test(octet));
    if (octets.length > 5)
      throw new KedgeError(
        `Invalid value (${prefix}) for random_mac: 5 colon(:) separated items max`,
      );
    if (wrong !== undefined)
      throw new KedgeError(`Invalid value (${prefix}) for random_mac: ${wrong} not hexa byte`);
    const digits = new Random(seed).range(1n << 36n, 1n << 40n).toString(16);
    return prefix + digits.slice(0, 2 * (6 - octets.length)).replace(/../g, ':$&');
  }),
};
