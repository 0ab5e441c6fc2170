import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { inOwnVersionOnly } from '../other-version.ts';
import type { TemplateContext } from '../plugin.ts';
import { FOLDER_KEYWORD } from './first-found.ts';
import { itemsOf } from './lists.ts';

const LONE_VARIABLE = /^\{\{\s*(\w+)\s*\}\}$/;

/** These count `omit` as an item. It leaves only what they give. */
const BY_POSITION = ['together', 'nested', 'indexed_items'];

/** Renders each name on its own, so that one with an undefined variable spoils no other. */
function renderLeniently(
  raw: Value,
  context: TemplateContext,
  followed: readonly string[] = [],
): Value {
  if (Array.isArray(raw)) return raw.map((item) => renderLeniently(item, context, followed));
  if (raw instanceof Dict) {
    return new Dict(
      raw.entries().map(([key, item]) => [key, renderLeniently(item, context, followed)]),
    );
  }
  try {
    return inOwnVersionOnly(() => context.render(raw));
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    const name = typeof raw === 'string' ? LONE_VARIABLE.exec(raw)?.[1] : undefined;
    const held =
      name === undefined || followed.includes(name) ? undefined : context.scope.variable(name);
    return held === undefined
      ? new Undefined(error.message)
      : renderLeniently(held, context, [...followed, name ?? '']);
  }
}

/** The items of `with_NAME: raw`. `module` is the task's, since `first_found` looks where that module would. */
export function loopItems(
  context: TemplateContext,
  name: string,
  raw: Value,
  module: string,
): Value[] {
  const short = name.split('.').at(-1);
  if (short === 'first_found') {
    const kind = ['template', 'var'].find((word) => module.includes(word)) ?? 'file';
    return context.lookup(
      name,
      [renderLeniently(raw, context)],
      new Map([[FOLDER_KEYWORD, `${kind}s`]]),
    );
  }
  const written = typeof raw === 'string' ? raw.trim() : raw;
  const keepsOmit = behaves('omitIsValue') && BY_POSITION.includes(short ?? '');
  const terms = keepsOmit ? context.renderPart(written) : context.render(written);
  const isOneTerm = terms instanceof Dict && (short === 'dict' || behaves('loopTermsAreWhole'));
  if (terms instanceof Dict && !isOneTerm && (short === 'indexed_items' || short === 'list')) {
    throw new KedgeError(`with_${short} expects a list`);
  }
  return context.lookup(name, isOneTerm ? [terms] : [...itemsOf(terms)]);
}
