import { KedgeError } from '../../values/errors.ts';
import { percentFormat } from '../../values/format.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { repr, str } from '../../values/repr.ts';
import type { KeywordArguments, Lookup } from '../plugin.ts';

const MOST_ITEMS = 1_000_000;
const FIELDS = ['start', 'end', 'count', 'stride', 'format'];
const NUMBER = '(?:0x?)?[\\da-f]+';
const SHORT_FORM = new RegExp(
  `^(?:(?<start>${NUMBER})-)?(?<end>${NUMBER})(?:/(?<stride>${NUMBER}))?(?::(?<format>.+))?$`,
  'i',
);

type Fields = Partial<Record<string, string>>;

/** Reads `[start-]end[/stride][:format]` or key=value pairs, over the keywords. */
function fieldsOf(term: string, keywords: KeywordArguments): Fields {
  const short = SHORT_FORM.exec(term)?.groups;
  const { pairs, rest } = parseKeyValues(short ? '' : term);
  const given = [...keywords, ...pairs].map(([name, value]) => [str(name), str(value)] as const);
  const unknown = [
    ...given.map(([name]) => name).filter((name) => !FIELDS.includes(name)),
    ...(rest ? [rest] : []),
  ];
  if (unknown.length > 0)
    throw new KedgeError(`unrecognized arguments to with_sequence: ${repr(unknown)}`);
  return Object.fromEntries([
    ...given,
    ...Object.entries(short ?? {}).filter(([, value]) => value !== undefined),
  ]);
}

function numberIn(fields: Fields, name: string): number | undefined {
  const text = fields[name];
  if (text === undefined) return undefined;
  const [, sign, digits] =
    /^\s*([+-]?)(0+|[1-9]\d*|0x[\da-f]+|0o[0-7]+|0b[01]+)\s*$/i.exec(text) ?? [];
  if (digits === undefined) throw new KedgeError(`can't parse ${name}=${text} as integer`);
  return sign === '-' ? 0 - Number(digits) : Number(digits);
}

function numbersOf(fields: Fields): number[] {
  const [start = 1, end, count, stride = 1] = FIELDS.slice(0, 4).map((name) =>
    numberIn(fields, name),
  );
  if (end === undefined && count === undefined)
    throw new KedgeError('must specify count or end in with_sequence');
  if (end !== undefined && count !== undefined)
    throw new KedgeError("can't specify both count and end in with_sequence");
  if (count === 0 || stride === 0) return [];
  const last = end ?? start + (count ?? 0) * stride - 1;
  if (stride > 0 && last < start) throw new KedgeError('to count backwards make stride negative');
  if (stride < 0 && last > start)
    throw new KedgeError("to count forward don't make stride negative");
  const length = Math.floor((last - start) / stride) + 1;
  if (length > MOST_ITEMS) throw new KedgeError(`the sequence has more than ${MOST_ITEMS} items`);
  return Array.from({ length }, (_, at) => start + at * stride);
}

export const sequence: Lookup = (terms, keywords) =>
  (terms.length === 0 && keywords.size > 0 ? [''] : terms).flatMap((term) => {
    const fields = fieldsOf(str(term), keywords);
    const numbers = numbersOf(fields);
    const format = fields.format ?? '%d';
    if (format.split('%').length !== 2) throw new KedgeError(`bad formatting string: ${format}`);
    return numbers.map((number) => percentFormat(format, number));
  });
