import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { Undefined, Unsafe, type Value } from '../../values/value.ts';
import type { Lookup, TemplateContext } from '../plugin.ts';

/** A string is an expression, in which `item` holds the choices made so far. */
function choicesOf(source: Value, item: Dict, context: TemplateContext): Value[] {
  const value =
    typeof source === 'string'
      ? context.with(new Dict().set('item', new Unsafe(item))).evaluate(source)
      : source;
  if (value instanceof Undefined) value.fail();
  if (value instanceof Dict) return context.lookup('dict', [value]);
  if (Array.isArray(value)) return value;
  throw new KedgeError(
    `Did not obtain dictionary or list while processing item ${str(item)}, but ${typeName(value)}`,
  );
}

export const dependent: Lookup = (terms, _keywords, context) => {
  let items = [new Dict()];
  for (const [index, term] of terms.entries()) {
    const [entry, ...others] = term instanceof Dict ? term.entries() : [];
    if (!entry || others.length > 0)
      throw new KedgeError(`Parameter ${index} must be a one-element dictionary`);
    const [name, source] = entry;
    if (items[0]?.has(name))
      throw new KedgeError(`The variable '${str(name)}' appears more than once`);
    items = items.flatMap((item) =>
      choicesOf(source, item, context).map((choice) => item.copy().set(name, choice)),
    );
  }
  return terms.length === 0 ? [] : items;
};
