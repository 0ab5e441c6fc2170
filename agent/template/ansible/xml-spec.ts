import { existsSync, readFileSync } from 'node:fs';
import { truthy } from '../../values/compare.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { parseLiteral } from '../../values/literal.ts';
import { str } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import { leadingText, parseXml, type XmlElement } from '../../values/xml/parse.ts';
import { findAll } from '../../values/xml/path.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import { asDict, asText, type TemplateContext } from '../plugin.ts';

/** Text that reads as a Python literal becomes that value, and no text becomes None. */
function retyped(value: Value): Value {
  if (typeof value !== 'string') return value;
  const literal = value === '' ? null : parseLiteral(value);
  return literal === undefined ? value : literal;
}

/**
 * A spec's variables stand for their text as written, whose templates are filled in later, once for
 * each entry.
 */
const withData = (context: TemplateContext, data: Dict): TemplateContext =>
  context.with(new Dict(data.entries().map(([name, value]) => [name, new Unsafe(value)])));

function fillText(template: Value, context: TemplateContext): Value {
  return typeof template === 'string' && /\{[{%#]/.test(template)
    ? retyped(context.render(template))
    : template;
}

/** Templates deeper than a dict's own values stay as they are. */
function fill(template: Value, context: TemplateContext): Value {
  if (!(template instanceof Dict)) return fillText(template, context);
  return new Dict(template.entries().map(([key, item]) => [key, fillText(item, context)]));
}

/** A path that ends in a test of an attribute gives attributes, and any other gives text. */
function pick(element: XmlElement, path: string): Value {
  const wantsAttributes = /\[@[^\]]*\]$/.test(path);
  const found = findAll(element, path).map((one) =>
    wantsAttributes ? new Dict(one.attributes) : (leadingText(one) ?? null),
  );
  if (found.length === 0) return wantsAttributes ? new Dict() : null;
  return found.length === 1 ? (found[0] ?? null) : found;
}

function extract(root: XmlElement, rule: Dict, shape: Value, context: TemplateContext): Value {
  const paths = asDict(rule.get('items') ?? null, "a spec's 'items'").entries();
  const about = (item: Value): TemplateContext => withData(context, new Dict([['item', item]]));
  const when = rule.get('when') ?? null;
  const isWanted = (entry: Value): boolean =>
    when === null || truthy(about(entry).evaluate(str(when)));
  const items = findAll(root, asText(rule.get('top') ?? null, "a spec's 'top'")).map((element) =>
    about(new Dict(paths.map(([name, path]) => [name, pick(element, str(path))]))),
  );
  if (!(shape instanceof Dict) || !shape.has('key'))
    return items.map((item) => fill(shape, item)).filter(isWanted);
  const entries = items.map(
    (item) =>
      [fill(shape.get('key') ?? null, item), fill(shape.get('values') ?? null, item)] as const,
  );
  return new Dict(entries.filter(([key, values]) => isWanted(toDict({ key, value: values }))));
}

/**
 * What a rule's value is once the spec's variables are in it. One that speaks of `item` itself
 * stays as it is.
 */
function shapeOf(value: Value, variables: Dict, context: TemplateContext): Value {
  if (/\bitem\b/.test(str(value))) return value;
  try {
    return fill(value, withData(context, variables));
  } catch (error) {
    if (error instanceof UndefinedError) return value;
    throw error;
  }
}

/** The work of `parse_xml`: a spec file says which elements to take, and what to make of each. */
export function extractBySpec(xml: string, path: string, context: TemplateContext): Value {
  if (!existsSync(path)) throw new KedgeError(`unable to locate parse_xml template: ${path}`);
  const spec = asDict(loadYaml(decodeSource(readFileSync(path), path), path), 'the spec');
  const variables = asDict(spec.get('vars') ?? new Dict(), "a spec's 'vars'");
  const root = parseXml(xml, true);
  const result = new Dict();
  for (const [name, written] of asDict(spec.get('keys') ?? null, "a spec's 'keys'")) {
    const rule = asDict(written, `the key '${str(name)}' of the spec`);
    const shape = shapeOf(rule.get('value') ?? null, variables, context);
    result.set(name, rule.has('items') ? extract(root, rule, shape, context) : shape);
  }
  return result;
}
