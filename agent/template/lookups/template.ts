import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Unsafe } from '../../values/value.ts';
import { asDict, type Lookup } from '../plugin.ts';
import type { TemplateSettings } from '../settings.ts';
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

const DELIMITERS = [
  ['variable_start_string', 'variableStart'],
  ['variable_end_string', 'variableEnd'],
  ['comment_start_string', 'commentStart'],
  ['comment_end_string', 'commentEnd'],
] as const;

export const template: Lookup = (terms, keywords, context) => {
  const options = LookupOptions.read('template', OPTIONS, keywords, context.scope);
  const given = asDict(options.raw('template_vars') ?? new Dict(), 'template_vars');
  // They are rendered already.
  const variables = new Dict(given.entries().map(([name, value]) => [name, new Unsafe(value)]));
  const settings: TemplateSettings = { trimBlocks: options.bool('trim_blocks') };
  for (const [option, setting] of DELIMITERS) {
    if (options.raw(option) !== null) Object.assign(settings, { [setting]: options.text(option) });
  }
  return terms.map(str).map((name) => {
    const path = findOrFail(
      context.scope,
      'templates',
      name,
      `the template file ${name} could not be found for the lookup`,
    );
    const how = { name, ownFolderFirst: true, settings, variables };
    // With native types on, the lookup gives text unless it is asked for them too.
    const isNative = context.scope.site.setting('DEFAULT_JINJA2_NATIVE') === true;
    const asData = options.bool('convert_data') && (!isNative || options.bool('jinja2_native'));
    return asData || behaves('nativeValues')
      ? context.renderFileAsData(path, how)
      : context.renderFile(path, how);
  });
};
