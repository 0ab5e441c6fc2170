// Values to SQL, and PostgreSQL's text to the values that Ansible would give for it.
import { Dict } from '../../../../values/dict.ts';
import { dumpJson, parseJson } from '../../../../values/json.ts';
import { str } from '../../../../values/repr.ts';
import { Float, int, numeric, type Value } from '../../../../values/value.ts';
import { literal } from './client.ts';

function textOf(value: Value): string {
  return value instanceof Dict ? dumpJson(value) : str(value);
}

function arrayText(value: Value): string {
  if (Array.isArray(value)) return `{${value.map(arrayText).join(', ')}}`;
  if (value === null) return 'NULL';
  return numeric(value) === undefined ? `"${textOf(value).replace(/["\\]/g, '\\$&')}"` : str(value);
}

export function sqlOf(value: Value): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return literal(arrayText(value));
  if (!Number.isFinite(Number(numeric(value)))) return literal(textOf(value));
  // After a minus sign, another would start a comment.
  return str(value).replace(/^-/, ' -');
}

function isoTime(text: string): string {
  return text
    .replace(/^(\d{4}-\d\d-\d\d) /, '$1T')
    .replace(/\.(\d+)/, (_, digits: string) => `.${digits.padEnd(6, '0')}`)
    .replace(/(:\d\d(?:\.\d+)?[+-]\d\d)$/, '$1:00');
}

/** As Python prints a time span, with 30 days to a month. */
function timeSpan(text: string): string {
  const count = (unit: string): number =>
    Number(new RegExp(`([+-]?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  const [clock, sign, hours = 0, minutes = 0, seconds = 0] =
    /(-?)(\d+):(\d\d):([\d.]+)$/.exec(text) ?? [];
  if (clock === undefined && !/\d (day|mon|year)/.test(text)) return text;
  const total = (sign ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const days = count('year') * 365 + count('mon') * 30 + count('day') + Math.floor(total / 86400);
  const micros = Math.round((total - Math.floor(total / 86400) * 86400) * 1e6);
  const time = new Date(Math.floor(micros / 1000)).toISOString().slice(11, 19).replace(/^0/, '');
  const fraction = micros % 1e6 === 0 ? '' : `.${String(micros % 1e6).padStart(6, '0')}`;
  const head = days === 0 ? '' : `${days} ${Math.abs(days) === 1 ? 'day' : 'days'}, `;
  return head + time + fraction;
}

function parseArray(text: string, type: string): Value {
  const open: Value[][] = [[]];
  for (const [token] of text
    .slice(text.indexOf('{'))
    .matchAll(/"(?:[^"\\]|\\.)*"|[{}]|[^{},"]+/gs)) {
    if (token === '{') {
      open.push([]);
      continue;
    }
    let item: Value = null;
    if (token === '}') item = open.pop() ?? [];
    else if (token.startsWith('"'))
      item = valueOf(token.slice(1, -1).replace(/\\(.)/gs, '$1'), type);
    else if (token !== 'NULL') item = valueOf(token, type);
    open.at(-1)?.push(item);
  }
  return open[0]?.[0] ?? [];
}

/** `type` is as `format_type` spells it. */
export function valueOf(text: string, type: string): Value {
  if (type.endsWith('[]')) return parseArray(text, type.slice(0, -2));
  if (/^(smallint|integer|bigint|oid)$/.test(type)) return int(BigInt(text));
  if (/^(real|double precision|numeric(\(.*)?)$/.test(type)) return new Float(Number(text));
  if (/^time(stamp)?[ (]/.test(type)) return isoTime(text);
  if (/^interval\b/.test(type)) return timeSpan(text);
  if (type === 'json' || type === 'jsonb') return parseJson(text);
  return type === 'boolean' ? text === 't' : text;
}
