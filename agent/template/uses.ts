import { dialectOf, fileSyntax } from './dialect.ts';
import { readHeader } from './header.ts';
import { LOOKUP_FUNCTIONS } from './runtime/lookup.ts';
import type { SiteServices } from './scope.ts';
import type { TemplateSettings } from './settings.ts';
import { parse } from './syntax/parse.ts';
import { walk, type Body, type Expression } from './syntax/tree.ts';

export interface Use {
  /** A `template` is one that is included, imported, extended, or rendered by the lookup. */
  readonly kind: 'filter' | 'test' | 'lookup' | 'template';
  /** Undefined where it is computed. */
  readonly name: string | undefined;
  readonly line: number;
}

/** Where the text stands: in a template file, in YAML, or after a keyword such as `when`. */
export type Origin =
  | { readonly file: string; readonly settings?: TemplateSettings }
  | 'string'
  | 'expression';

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
  const { strings, expressions } = dialectOf(site);
  const file = typeof origin === 'string' ? undefined : origin.file;
  const base =
    typeof origin === 'object'
      ? fileSyntax(site, origin.settings)
      : { string: strings, expression: expressions }[origin];
  const { text, syntax } = readHeader(source, base, file, (message) => site.warn(message));
  return parse(text, syntax, file);
}

/** The plugins and the other templates that a template uses. */
export function usesIn(tree: Body): Use[] {
  const uses: Use[] = [];
  walk(tree, (node) => {
    const add = (kind: Use['kind'], name: string | undefined): void =>
      void uses.push({ kind, name, line: node.line });
    const written = (at: number): string | undefined => {
      const argument = 'args' in node ? node.args[at] : undefined;
      return argument?.kind === 'Argument' && !argument.name ? textOf(argument.value) : undefined;
    };
    if (node.kind === 'Test') add('test', node.name);
    else if (node.kind === 'Filter') {
      add('filter', node.name);
      const named = NAMING_FILTERS.get(node.name);
      if (named) add(named[0], written(named[1]));
    } else if (
      node.kind === 'FunCall' &&
      node.name.kind === 'Symbol' &&
      LOOKUP_FUNCTIONS.includes(node.name.value)
    ) {
      add('lookup', written(0));
      if (/(^|\.)template$/.test(written(0) ?? '')) add('template', written(1));
    } else if ('template' in node) add('template', textOf(node.template));
  });
  return uses;
}

function textOf(expression: Expression): string | undefined {
  return expression.kind === 'Literal' && typeof expression.value === 'string'
    ? expression.value
    : undefined;
}
