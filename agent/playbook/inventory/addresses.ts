import { isIPv6 } from 'node:net';
import { KedgeError } from '../../values/errors.ts';

const MOST_HOSTS_IN_A_RANGE = 1_000_000;
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const RANGE = /\[(?:[a-z]:[a-z]|[\da-f]+:[\da-f]+)(?::\d+)?\]/gi;

export const LOCALHOST_NAMES = ['localhost', '127.0.0.1', '::1'];

function isAddress(text: string): boolean {
  const plain = text.replace(RANGE, '0');
  if (plain.includes(':')) return isIPv6(plain);
  return plain.split('.').every((label) => /^(?!-)[-\w\P{ASCII}]+(?<![-_])$/u.test(label));
}

/** Reads `host`, `host:port` or `[address]:port`, ranges allowed. Undefined for anything else. */
export function parseAddress(text: string): { name: string; port: number | undefined } | undefined {
  const [, name = text, port] =
    /^\[(.+)\]:(\d+)$/.exec(text) ?? /^((?:[^:[\]]|\[[^\]]*\])*):(\d+)$/.exec(text) ?? [];
  return isAddress(name)
    ? { name, port: port === undefined ? undefined : Number(port) }
    : undefined;
}

function sequence(first: number, last: number, step: number): number[] {
  const length = Math.max(0, Math.floor((last - first) / step) + 1);
  checkCount(length);
  return Array.from({ length }, (_, at) => first + at * step);
}

function checkCount(count: number): void {
  if (count > MOST_HOSTS_IN_A_RANGE)
    throw new KedgeError(`host range has more than ${MOST_HOSTS_IN_A_RANGE} hosts`);
}

function rangeItems(range: string): string[] {
  const [start, end, step = '1', ...extra] = range.split(':');
  const begin = start || '0';
  if (end === undefined || extra.length > 0)
    throw new KedgeError('host range must be begin:end or begin:end:step');
  if (end === '') throw new KedgeError('host range must specify end value');
  if (!/^0*[1-9]\d*$/.test(step)) throw new KedgeError('host range must have a step of 1 or more');
  if (/^[a-z]:[a-z]$/i.test(`${begin}:${end}`)) {
    const first = LETTERS.indexOf(begin);
    const last = LETTERS.indexOf(end);
    if (first > last) throw new KedgeError('host range must have begin <= end');
    return sequence(first, last, Number(step)).map((at) => LETTERS.charAt(at));
  }
  if (!/^\d+:\d+$/.test(`${begin}:${end}`))
    throw new KedgeError('host range must be of two numbers or two letters');
  const width = /^0./.test(begin) ? begin.length : 0;
  if (width > 0 && width !== end.length) {
    throw new KedgeError('host range must specify equal-length begin and end formats');
  }
  return sequence(Number(begin), Number(end), Number(step)).map((number) =>
    String(number).padStart(width, '0'),
  );
}

function expandRanges(name: string): string[] {
  if (!name.includes('[')) return [name];
  const [, head, range, tail = ''] = /^([^[]*)\[([^\]]*)\](.*)$/s.exec(name) ?? [];
  if (range === undefined) throw new KedgeError(`host range has no closing bracket: ${name}`);
  const items = rangeItems(range);
  const tails = expandRanges(tail);
  checkCount(items.length * tails.length);
  return items.flatMap((item) => tails.map((rest) => head + item + rest));
}

/** The hosts that an entry such as `web[01:20].example.com:2222` stands for. */
export function expandHosts(entry: string): { names: string[]; port: number | undefined } {
  const { name = entry, port } = parseAddress(entry) ?? {};
  return { names: expandRanges(name), port };
}
