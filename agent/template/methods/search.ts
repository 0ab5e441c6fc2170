import { KedgeError } from '../../values/errors.ts';
import { checkLimit } from '../../values/limits.ts';
import { Tuple, tuple, type Value } from '../../values/value.ts';
import { asInt, asText, bind, REQUIRED, type Arguments } from '../runtime/arguments.ts';
import type { Methods } from '../runtime/callable.ts';
import { length, slice } from '../runtime/sequences.ts';
import { SPACE, stripEnd, stripStart } from '../runtime/whitespace.ts';

const SPACES = new RegExp(`(${SPACE}+)`);

/**
 * The part of a string between the optional bounds of a search; no text where they leave less than
 * nothing.
 */
function window(
  whole: string,
  call: Arguments,
): { sub: Value; text: string | undefined; offset: number } {
  const { sub, start, end } = bind(call, { sub: REQUIRED, start: null, end: null });
  if (start === null && end === null) return { sub, text: whole, offset: 0 };
  const size = length(whole);
  const place = (bound: number): number => (bound < 0 ? Math.max(0, bound + size) : bound);
  const from = place(asInt(start ?? 0));
  const to = Math.min(size, place(asInt(end ?? size)));
  return { sub, text: from > to ? undefined : asText(slice(whole, [from, to])), offset: from };
}

function finder(direction: 'indexOf' | 'lastIndexOf', required: boolean): Methods<string>[string] {
  return (whole, call) => {
    const { sub, text, offset } = window(whole, call);
    const wanted = asText(sub);
    const at = text?.[direction](wanted) ?? -1;
    if (at < 0 && required) throw new KedgeError('substring not found');
    return at < 0 ? -1 : offset + length(text?.slice(0, at) ?? '');
  };
}

function affixTest(side: 'startsWith' | 'endsWith'): Methods<string>[string] {
  return (whole, call) => {
    const { sub, text } = window(whole, call);
    return (sub instanceof Tuple ? sub : [sub]).some((each) => {
      const affix = asText(each, `the argument of ${call.name}()`);
      return text?.[side](affix);
    });
  };
}

function separator(value: Value): string {
  if (value === '') throw new KedgeError('empty separator');
  return asText(value, 'the separator');
}

function splitter(fromRight: boolean): Methods<string>[string] {
  return (text, call) => {
    const { sep, maxsplit } = bind(call, { sep: null, maxsplit: -1 });
    const most = asInt(maxsplit) < 0 ? Infinity : asInt(maxsplit);
    if (sep === null) return splitWords(text, most, fromRight);
    const mark = separator(sep);
    if (!fromRight) return rejoinAfter(text.split(mark), most, mark);
    const parts: string[] = [];
    let rest = text;
    for (
      let at;
      parts.length < most && (at = rest.lastIndexOf(mark)) >= 0;
      rest = rest.slice(0, at)
    ) {
      parts.push(rest.slice(at + mark.length));
    }
    return [rest, ...parts.reverse()];
  };
}

function rejoinAfter(parts: string[], most: number, mark: string): string[] {
  return parts.length > most + 1 ? [...parts.slice(0, most), parts.slice(most).join(mark)] : parts;
}

/** Splits at runs of whitespace. What is left after `most` splits keeps its own. */
export function splitWords(text: string, most = Infinity, fromRight = false): string[] {
  const pieces = fromRight
    ? stripEnd(text).split(SPACES).reverse()
    : stripStart(text).split(SPACES);
  const words = pieces.filter((_, at) => at % 2 === 0 && at < most * 2);
  const rest = pieces.slice(most * 2);
  const parts = fromRight
    ? [rest.reverse().join(''), ...words.reverse()]
    : [...words, rest.join('')];
  return parts.filter((part) => part !== '');
}

function partitioner(direction: 'indexOf' | 'lastIndexOf'): Methods<string>[string] {
  return (text, call) => {
    const mark = separator(bind(call, { sep: REQUIRED }).sep);
    const at = text[direction](mark);
    if (at < 0) return tuple(direction === 'indexOf' ? [text, '', ''] : ['', '', text]);
    return tuple([text.slice(0, at), mark, text.slice(at + mark.length)]);
  };
}

function around(text: string, sub: string): string[] {
  return sub === '' ? ['', ...text, ''] : text.split(sub);
}

/** Python's `str.replace`. */
export function replaceText(text: string, old: string, replacement: string, count: number): string {
  const parts = rejoinAfter(around(text, old), count < 0 ? Infinity : count, old);
  checkLimit('characters', text.length + (parts.length - 1) * (replacement.length - old.length));
  return parts.join(replacement);
}

export const SEARCH_METHODS: Methods<string> = {
  find: finder('indexOf', false),
  rfind: finder('lastIndexOf', false),
  index: finder('indexOf', true),
  rindex: finder('lastIndexOf', true),
  startswith: affixTest('startsWith'),
  endswith: affixTest('endsWith'),
  split: splitter(false),
  rsplit: splitter(true),
  partition: partitioner('indexOf'),
  rpartition: partitioner('lastIndexOf'),
  count(whole, call) {
    const { sub, text } = window(whole, call);
    const wanted = asText(sub);
    return text === undefined ? 0 : around(text, wanted).length - 1;
  },
  replace(text, call) {
    const given = bind(call, { old: REQUIRED, new: REQUIRED, count: -1 });
    return replaceText(text, asText(given.old), asText(given.new), asInt(given.count));
  },
  removeprefix(text, call) {
    const prefix = asText(bind(call, { prefix: REQUIRED }).prefix);
    return text.startsWith(prefix) ? text.slice(prefix.length) : text;
  },
  removesuffix(text, call) {
    const suffix = asText(bind(call, { suffix: REQUIRED }).suffix);
    return text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text;
  },
};
