import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { DateTime } from '../../../values/time/datetime.ts';
import { strftime } from '../../../values/time/strftime.ts';
import { numeric, type Value } from '../../../values/value.ts';
import { asText, withParameters, type Filter } from '../../plugin.ts';
import { optional } from '../arguments.ts';

const LATEST_EPOCH = 8e12;

function epochOf(second: Value): number {
  const epoch = Number(numeric(second) ?? (str(second).trim() || NaN));
  if (Math.abs(epoch) < LATEST_EPOCH) return epoch;
  throw new KedgeError(`Invalid value for epoch value (${str(second)})`);
}

export const filters: Record<string, Filter> = {
  strftime: withParameters({ second: null, utc: false }, (format, { second, utc }) =>
    strftime(asText(format, 'the format'), optional(second, epochOf), truthy(utc)),
  ),
  to_datetime: withParameters({ format: '%Y-%m-%d %H:%M:%S' }, (value, { format }) =>
    DateTime.parse(asText(value, 'the date'), asText(format, 'the format')),
  ),
};
