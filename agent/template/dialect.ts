import { behaves } from '../values/behaviours.ts';
import { parseBoolean, toList } from '../values/convert.ts';
import { oncePer } from '../values/once.ts';
import { str } from '../values/repr.ts';
import type { Typing } from './runtime/output.ts';
import type { SiteServices } from './scope.ts';
import { unusualSettings, type TemplateSettings } from './settings.ts';
import type { Syntax } from './syntax/parse.ts';

/** How a repository's ansible.cfg has its templates read. */
export interface Dialect {
  readonly files: Syntax;
  /** For text in YAML. */
  readonly strings: Syntax;
  readonly expressions: Syntax;
  readonly typing: Typing;
  readonly textFilters: readonly string[];
}

const TEXT_FILTERS = [
  'string',
  'to_json',
  'to_nice_json',
  'to_yaml',
  'to_nice_yaml',
  'ppretty',
  'json',
];

const configuredDialect = oncePer(readDialect);
const nativeDialect = oncePer((site: SiteServices): Dialect => ({
  ...configuredDialect(site),
  typing: 'values',
}));

export function dialectOf(site: SiteServices): Dialect {
  return behaves('nativeValues') ? nativeDialect(site) : configuredDialect(site);
}

/** With the usual settings it is always one object, under which the parsed trees are kept. */
export function fileSyntax(site: SiteServices, settings: TemplateSettings | undefined): Syntax {
  const { files } = dialectOf(site);
  const unusual = unusualSettings(settings);
  return unusual ? { ...files, ...unusual } : files;
}

function readDialect(site: SiteServices): Dialect {
  const names = (setting: string): string[] =>
    toList(site.setting(setting)).flatMap((item) => str(item).match(/[^\s,]+/g) ?? []);
  const extensions = names('DEFAULT_JINJA2_EXTENSIONS').map((name) =>
    name.replace('jinja2.ext.', ''),
  );
  const textFilters = names('STRING_TYPE_FILTERS');
  return {
    files: { extensions },
    strings: { extensions, verbatimStrings: true },
    expressions: { bare: true },
    typing:
      site.setting('DEFAULT_JINJA2_NATIVE origin') !== 'default' &&
      parseBoolean(site.setting('DEFAULT_JINJA2_NATIVE'))
        ? 'native'
        : 'classic',
    textFilters: textFilters.length > 0 ? textFilters : TEXT_FILTERS,
  };
}
