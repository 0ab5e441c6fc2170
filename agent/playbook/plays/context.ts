import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError, UndefinedError, type Position } from '../../values/errors.ts';
import { isVariableName } from '../../values/names.ts';
import { str, typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { INHERITED_KEYWORDS, type InheritedKeyword } from './keywords.ts';
import type { Loader } from './loader.ts';
import type { Context } from './model.ts';

export const EMPTY_CONTEXT: Context = {
  keywords: {},
  tags: [],
  vars: [],
  includeParams: [],
  roles: [],
  includingRoles: [],
  files: [],
  isHandler: false,
  isDynamic: false,
};

/** Renders a name that is needed to load the playbook, such as an imported file's. */
export function renderStatic(
  loader: Loader,
  raw: Value,
  context: Context,
  position: Position | undefined,
): Value {
  if (typeof raw === 'string' && !isTemplate(raw)) return raw;
  try {
    return loader.library.renderStatic(raw, loader.play, loader.contents, context);
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const hint =
      'This is read before the play starts, so it can use vars, vars_files and extra vars, but no facts or inventory ' +
      'variables. include_tasks and include_role can use them all.';
    throw new ParseError(`Error when evaluating '${str(raw)}': ${error.message}`, {
      position: error.position ?? position,
      hint: error instanceof UndefinedError ? hint : error.hint,
    });
  }
}

/** The `vars` of a play, role, block or task: a mapping, or a list of them. */
export function varsOf(source: Dict): Dict | undefined {
  const written = source.get('vars');
  if (written === undefined || written === null) return undefined;
  const position = positionOf(source, 'vars');
  const parts = toList(written).map((part) => {
    if (part instanceof Dict) return part;
    throw new ParseError(
      `Vars must be specified as a dictionary, or a list of dictionaries, not a ${typeName(part)}`,
      { position },
    );
  });
  const vars =
    written instanceof Dict ? written : parts.reduce((all, part) => all.update(part), new Dict());
  const wrong = vars.keys().find((name) => typeof name !== 'string' || !isVariableName(name));
  if (wrong === undefined) return vars;
  throw new ParseError(
    `Invalid variable name in vars: '${str(wrong)}' is not a valid variable name`,
    {
      position: positionOf(vars, wrong) ?? position,
      hint: 'A name is letters, digits and underscores, and does not start with a digit.',
    },
  );
}

function tagsOf(loader: Loader, source: Dict, context: Context): string[] {
  const written = source.get('tags') ?? null;
  const position = positionOf(source, 'tags');
  if (written instanceof Dict)
    throw new ParseError('tags must be specified as a list', { position });
  const parts =
    typeof written === 'string' && !isTemplate(written) ? written.split(',') : toList(written);
  const rendered = parts.map((part) => renderStatic(loader, part, context, position));
  return rendered.flatMap(toList).map((tag) => str(tag).trim());
}

/**
 * The context inside a play, role, block, import or task: the outer one, with this level's keywords
 * and tags.
 */
export function inheritKeywords(loader: Loader, outer: Context, source: Dict): Context {
  let context = outer;
  for (const key of source.keys()) {
    if (typeof key !== 'string' || !INHERITED_KEYWORDS.has(key)) continue;
    const value = source.get(key) ?? null;
    const values = [...(outer.keywords[key as InheritedKeyword] ?? []), value];
    if (value !== null) context = { ...context, keywords: { ...context.keywords, [key]: values } };
  }
  return source.has('tags')
    ? { ...context, tags: [...outer.tags, ...tagsOf(loader, source, context)] }
    : context;
}

/** The same, with this level's `vars` too. */
export function inherit(loader: Loader, outer: Context, source: Dict): Context {
  const vars = varsOf(source);
  return inheritKeywords(loader, vars ? { ...outer, vars: [...outer.vars, vars] } : outer, source);
}
