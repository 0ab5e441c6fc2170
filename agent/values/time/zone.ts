import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { formatOffset, type Fields } from './calendar.ts';

/** Seconds east of UTC on this host, at a moment given in seconds since 1970. */
export function localOffset(epoch: number): number {
  return 0 - Math.round(new Date(epoch * 1000).getTimezoneOffset() * 60);
}

/** The moment, in whole seconds since 1970, at which this host's clock shows these fields. */
export function localEpoch({ year, month, day, hour, minute, second }: Fields): number {
  const date = new Date(2000, 0, 1, 12);
  date.setFullYear(year, month - 1, day);
  return date.setHours(hour, minute, second) / 1000;
}

/**
 * The rule in force, such as CET-1CEST,M3.5.0,M10.5.0/3: the last line of a zone file, or TZ
 * itself.
 */
function zoneRule(): string {
  const name = process.env.TZ?.replace(/^:/, '');
  if (name === '') return 'UTC0';
  const path = resolve('/usr/share/zoneinfo', name ?? '/etc/localtime');
  return existsSync(path)
    ? (readFileSync(path, 'latin1').split('\n').at(-2) ?? '')
    : (name ?? 'UTC0');
}

/** This host's abbreviation for an offset, such as CEST. Intl knows only the American ones. */
export function localZoneName(offset: number): string {
  const [rule = ''] = zoneRule().split(',');
  let standard = 0;
  for (const [, quoted, bare, sign, time] of rule.matchAll(
    /(?:<([^>]*)>|([a-zA-Z]+))([-+]?)([\d:]*)/g,
  )) {
    const [hours = 0, minutes = 0] = time?.split(':').map(Number) ?? [];
    standard = time ? (sign === '-' ? 60 : -60) * (hours * 60 + minutes) : standard + 3600;
    if (standard === offset) return quoted ?? bare ?? '';
  }
  return offset === 0 ? 'UTC' : formatOffset(offset).replace(/00$/, '');
}
