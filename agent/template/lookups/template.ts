import { Dict } from '../../values/dict.ts';
import { parseLiteral } from '../../values/literal.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import { asDict, type Lookup } from '../plugin.ts';
import { LookupOptions } from './options.ts';
import { findOrFail } from './repository-files.ts';

const OPTIONS = {
  convert_data: true,
  jinja2_native: false,
  template_vars: null,
  variable_start_string: null,
  variable_end_string: null,
  comment_start_string: null,
  comment_end_string: null,
  trim_blocks: true,
};

function asData(text: string): Value {
  return /^([[{]|(True|False)$)/.test(text) ? (parseLiteral(text) ?? text) : text;
}

export const template: Lookup = (terms, keywords, context) => {
  const options = new LookupOptions('template', OPTIONS, keywords);
  const given = asDict(options.raw('template_vars') ?? new Dict(), 'template_vars');
  // They are rendered already.
  const variables = new Dict(given.entries().map(([name, value]) => [name, new Unsafe(value)]));
  const settings = {
    variableStart: options.optionalText('variable_start_string'),
    variableEnd: options.optionalText('variable_end_string'),
    commentStart: options.optionalText('comment_start_string'),
    commentEnd: options.optionalText('comment_end_string'),
    trimBlocks: options.bool('trim_blocks'),
  };
  return terms.map(str).map((name) => {
    const path = findOrFail(
      context.scope,
      'templates',
      name,
      `the template file ${name} could not be found for the lookup`,
    );
    const text = context.renderFile(path, { settings, variables });
    return options.bool('convert_data') ? asData(text) : text;
  });
};
