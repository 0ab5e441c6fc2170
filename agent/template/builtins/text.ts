import { truthy } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { formatFloat } from '../../values/format-number.ts';
import { percentFormat } from '../../values/format.ts';
import { repr, str } from '../../values/repr.ts';
import { splitLines } from '../../values/text.ts';
import { tuple } from '../../values/value.ts';
import { capitalize } from '../methods/letters.ts';
import { replaceText } from '../methods/search.ts';
import { center, joinTexts } from '../methods/strings.ts';
import { plain, withParameters, type Filter } from '../plugin.ts';
import { asInt, asText, refuse, REQUIRED } from '../runtime/arguments.ts';
import { getPath } from '../runtime/members.ts';
import { toFloat, truncate } from '../runtime/numbers.ts';
import { operate } from '../runtime/operators.ts';
import { iterate, length, slice } from '../runtime/sequences.ts';
import { strip } from '../runtime/whitespace.ts';

function capitalizeWord(word: string): string {
  const [first = ''] = word;
  return first.toUpperCase() + word.slice(first.length).toLowerCase();
}

export const TEXT_FILTERS: Record<string, Filter> = {
  lower: plain((value) => str(value).toLowerCase()),
  upper: plain((value) => str(value).toUpperCase()),
  capitalize: plain((value) => capitalize(str(value))),
  title: plain((value) => str(value).replace(/[^-\s({[<]+/g, capitalizeWord)),
  wordcount: plain((value) => str(value).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0),
  center: withParameters({ width: 80 }, (value, { width }) => center(str(value), asInt(width))),
  trim: withParameters({ chars: null }, (value, { chars }) =>
    strip(str(value), chars === null ? undefined : asText(chars)),
  ),
  replace: withParameters({ old: REQUIRED, new: REQUIRED, count: null }, (value, options) =>
    replaceText(str(value), str(options.old), str(options.new), asInt(options.count ?? -1)),
  ),
  join: withParameters({ d: '', attribute: null }, (value, { d, attribute }) =>
    joinTexts(
      iterate(value).map((item) => str(getPath(item, attribute))),
      str(d),
    ),
  ),
  format(value, { args, keywords }) {
    if (args.length > 0 && keywords.size > 0) {
      throw new KedgeError("can't handle positional and keyword arguments at the same time");
    }
    return percentFormat(str(value), keywords.size > 0 ? new Dict(keywords) : tuple(args));
  },
  indent: withParameters(
    { width: 4, first: false, blank: false },
    (value, { width, first, blank }) => {
      const margin = typeof width === 'string' ? width : str(operate('*', ' ', width));
      const indents = (line: string, at: number): boolean =>
        at === 0 ? truthy(first) : line !== '' || truthy(blank);
      const lines = splitLines(`${asText(value, 'what indent is given')}\n`);
      return joinTexts(
        lines.map((line, at) => (indents(line, at) ? margin + line : line)),
        '\n',
      );
    },
  ),
  truncate: withParameters(
    { length: 255, killwords: false, end: '...', leeway: null },
    (value, options) => {
      const most = asInt(options.length);
      const leeway = asInt(options.leeway ?? 5);
      const room = most - length(options.end);
      if (room < 0) throw new KedgeError(`expected length >= ${length(options.end)}, got ${most}`);
      if (leeway < 0) throw new KedgeError(`expected leeway >= 0, got ${leeway}`);
      if (length(value) <= most + leeway) return value;
      const kept = slice(value, [0, room]);
      return operate(
        '+',
        truthy(options.killwords) ? kept : asText(kept).replace(/ [^ ]*$/, ''),
        options.end,
      );
    },
  ),
  filesizeformat: withParameters({ binary: false }, (value, { binary }) => {
    const bytes = toFloat(value) ?? refuse(value, `could not convert to a float: ${repr(value)}`);
    const base = truthy(binary) ? 1024 : 1000;
    if (bytes < base) return bytes === 1 ? '1 Byte' : `${truncate(bytes)} Bytes`;
    let power = 1;
    while (power < 8 && !(bytes < base ** (power + 1))) power++;
    const letter = ' KMGTPEZY'.charAt(power);
    const unit = base === 1024 ? `${letter}iB` : `${letter.replace('K', 'k')}B`;
    return `${formatFloat((base * bytes) / Number(BigInt(base) ** BigInt(power + 1)), 'f', 1, false)} ${unit}`;
  }),
};
