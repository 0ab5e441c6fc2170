import { dialectOf } from './dialect.ts';
import { readHeader } from './header.ts';
import { LOOKUP_FUNCTIONS } from './runtime/lookup.ts';
import type { SiteServices } from './scope.ts';
import type { TemplateSettings } from './settings.ts';
import { parse } from './syntax/parse.ts';
import { walk, type Body } from './syntax/tree.ts';

export interface Use {
  /** A `name` is any that is read or set; a `template` is one that is included, imported or extended. */
  readonly kind: 'filter' | 'test' | 'lookup' | 'template' | 'name';
  readonly name: string;
  readonly line: number;
}

/** Where the text stands: in a template file, in YAML, or after a keyword such as `when`. */
export type Origin = { readonly file: string; readonly settings?: TemplateSettings } | 'string' | 'expression';

/** The filters that name another plugin: its kind, and the argument that names it. */
const NAMING_FILTERS = new Map<string, [Use['kind'], number]>([
  ['map', ['filter', 0]],
  ['select', ['test', 0]],
  ['reject', ['test', 0]],
  ['selectattr', ['test', 1]],
  ['rejectattr', ['test', 1]],
]);

/** A template, parsed as it would be where it stands. It throws where the syntax is wrong. */
export function treeOf(source: string, origin: Origin, site: SiteServices): Body {
  const { files, strings, expressions } = dialectOf(site);
  const file = typeof origin === 'string' ? undefined : origin.file;
  const base = origin === 'string' ? strings : origin === 'expression' ? expressions : { ...files, ...origin.settings };
  const { text, syntax } = readHeader(source, base, file, (message) => site.warn(message));
  return parse(text, syntax, file);
}

/** What a template uses by a name that is written out, without running it. */
export function usesOf(source: string, origin: Origin, site: SiteServices): Use[] {
  const uses: Use[] = [];
  walk(treeOf(source, origin, site), (node) => {
    const add = (kind: Use['kind'], name: unknown): void => {
      if (typeof name === 'string') uses.push({ kind, name, line: node.line });
    };
    const written = (at: number): unknown => {
      const argument = 'args' in node ? node.args[at] : undefined;
      return (
        argument?.kind === 'Argument' && !argument.name && argument.value.kind === 'Literal' && argument.value.value
      );
    };
    if (node.kind === 'Symbol') add('name', node.value);
    else if (node.kind === 'Test') add('test', node.name);
    else if (node.kind === 'Filter') {
      add('filter', node.name);
      const named = NAMING_FILTERS.get(node.name);
      if (named) add(named[0], written(named[1]));
    } else if (node.kind === 'FunCall') {
      if (node.name.kind === 'Symbol' && LOOKUP_FUNCTIONS.includes(node.name.value)) add('lookup', written(0));
    } else if ('template' in node && node.template.kind === 'Literal') add('template', node.template.value);
  });
  return uses;
}
