import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { compileRegex, escapeRegex, type Regex } from '../../../values/regex/regex.ts';
import { str } from '../../../values/repr.ts';
import { tuple, type Value } from '../../../values/value.ts';
import { asInt, asText, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { toText } from '../arguments.ts';

export function regexOf(pattern: Value, flags: { ignorecase: Value; multiline: Value }): Regex {
  return compileRegex(asText(pattern, 'the pattern'), {
    ignoreCase: truthy(flags.ignorecase),
    multiline: truthy(flags.multiline),
  });
}

function groupNamed(reference: Value): string | number {
  const [, name, number] = /^\\(?:g<(\S+)>|(\d+))/.exec(str(reference)) ?? [];
  if (name ?? number) return name ?? Number(number);
  throw new KedgeError('Unknown argument', {
    hint: "After its pattern, regex_search takes groups: '\\\\1' or '\\\\g<name>'.",
  });
}

export const filters: Record<string, Filter> = {
  regex_replace: withParameters(
    {
      pattern: '',
      replacement: '',
      ignorecase: false,
      multiline: false,
      count: 0,
      mandatory_count: 0,
    },
    (value, given) => {
      const replacement = asText(given.replacement, 'the replacement');
      const { text, count } = regexOf(given.pattern, given).replace(
        toText(value),
        replacement,
        asInt(given.count),
      );
      const wanted = asInt(given.mandatory_count);
      if (wanted === 0 || wanted === count) return text;
      throw new KedgeError(
        `'${str(given.pattern)}' should match ${wanted} times, ` +
          `but matches ${count} times in '${toText(value)}'`,
      );
    },
  ),

  regex_search(value, { args, keywords }) {
    const [pattern = keywords.get('regex') ?? null, ...references] = args;
    const groups = references.map(groupNamed);
    const flags = {
      ignorecase: keywords.get('ignorecase') ?? false,
      multiline: keywords.get('multiline') ?? false,
    };
    const match = regexOf(pattern, flags).search(toText(value));
    if (!match) return null;
    return groups.length === 0 ? match.text : groups.map((group) => match.group(group) ?? null);
  },

  regex_findall: withParameters(
    { regex: REQUIRED, multiline: false, ignorecase: false },
    (value, given) =>
      regexOf(given.regex, given)
        .findAll(toText(value))
        .map((match) => {
          const groups = match.groups().map((group) => group ?? '');
          return groups.length > 1 ? tuple(groups) : (groups[0] ?? match.text);
        }),
  ),

  regex_escape: withParameters({ re_type: 'python' }, (value, { re_type }) => {
    if (re_type === 'posix_extended')
      throw new KedgeError('Regex type (posix_extended) not yet implemented');
    if (re_type === 'posix_basic') return toText(value).replace(/[\].[^$*\\]/g, '\\$&');
    if (re_type === 'python') return escapeRegex(toText(value));
    throw new KedgeError(`Invalid regex type (${str(re_type)})`);
  }),
};
