import type { Fields } from '../values/convert.ts';
import { fromMicros } from '../values/time/calendar.ts';
import { formatMoment } from '../values/time/strftime.ts';
import { localOffset, localZoneName } from '../values/time/zone.ts';
import type { Collector } from './collector.ts';

const LOCAL_FORMATS = {
  year: '%Y',
  month: '%m',
  weekday: '%A',
  weekday_number: '%w',
  weeknumber: '%W',
  day: '%d',
  hour: '%H',
  minute: '%M',
  second: '%S',
  epoch: '%s',
  epoch_int: '%s',
  date: '%F',
  time: '%T',
  iso8601_basic_short: '%Y%m%dT%H%M%S',
  tz: '%Z',
  tz_offset: '%z',
};
const QUARTER_SECONDS = 91 * 86_400;

function describeMoment(microseconds: number, offset: number, zoneName: string): Fields {
  const epoch = Math.floor(microseconds / 1e6);
  const fraction = String(microseconds % 1e6).padStart(6, '0');
  const utc = new Date(epoch * 1000).toISOString().slice(0, 19);
  const clock = fromMicros(BigInt(epoch + offset) * 1_000_000n);
  const local = (format: string): string =>
    formatMoment(format, { ...clock, offset, zoneName: () => zoneName, epoch: () => epoch });
  return {
    ...Object.fromEntries(
      Object.entries(LOCAL_FORMATS).map(([name, format]) => [name, local(format)]),
    ),
    iso8601: `${utc}Z`,
    iso8601_micro: `${utc}.${fraction}Z`,
    iso8601_basic: local(LOCAL_FORMATS.iso8601_basic_short) + fraction,
  };
}

export const dateTimeFacts: Collector = {
  name: 'date_time',
  collect() {
    const microseconds = Date.now() * 1000 + (Math.floor(process.hrtime()[1] / 1000) % 1000);
    const offsets = [0, 1, 2, 3].map((quarter) =>
      localOffset(microseconds / 1e6 + quarter * QUARTER_SECONDS),
    );
    const offset = offsets[0] ?? 0;
    const summerOffset = Math.max(...offsets);
    const zoneName = localZoneName(offset);
    const summerName = summerOffset === offset ? zoneName : localZoneName(summerOffset);
    return {
      date_time: () => ({ ...describeMoment(microseconds, offset, zoneName), tz_dst: summerName }),
    };
  },
};
