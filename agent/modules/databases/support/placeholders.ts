import type { Dict } from '../../../values/dict.ts';
import type { Value } from '../../../values/value.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Options } from '../../kit/options.ts';

export const ARGUMENT_OPTIONS = {
  positional_args: {
    type: 'list',
    elements: 'raw',
    doc: 'A value for each `%s`. With them, `%%` stands for `%`.',
  },
  named_args: { type: 'dict', doc: 'A value for each `%(name)s`.' },
} as const satisfies Options;

interface Arguments {
  positional_args: Value[] | undefined;
  named_args: Dict | undefined;
}

/** The `query` option as a list. */
export function queriesOf(query: Value | undefined): string[] {
  const queries = Array.isArray(query) ? query : [query];
  if (queries.every((each) => typeof each === 'string')) return queries;
  throw new ModuleFailure('query must be a string or a list of strings');
}

/** Puts quoted values in the place of a query's placeholders, as Python's database libraries do. */
export function fillPlaceholders(
  query: string,
  given: Arguments,
  quote: (value: Value) => string,
): string {
  const { positional_args: positional = [], named_args: named } = given;
  if (positional.length === 0 && !named?.size) return query;
  const unused = [...positional];
  const filled = query.replace(
    /%(?:\(([^)]*)\))?(.?)/gs,
    (whole, name: string | undefined, letter: string) => {
      if (whole === '%%') return '%';
      if (letter !== 's')
        throw new ModuleFailure(
          `The query has '${whole}': with arguments, write a percent sign as %%`,
        );
      const value = name === undefined ? unused.shift() : named?.get(name);
      if (value === undefined) throw new ModuleFailure(`The query has no argument for ${whole}`);
      return quote(value);
    },
  );
  if (unused.length > 0)
    throw new ModuleFailure('The query has fewer placeholders than positional_args has values');
  return filled;
}
