// Which parts of a loop's item end up in a secret option. It is read from the templates without
// running them: the item may be skipped, and a lookup in them may make a password.
import type { Options } from '../../modules/kit/options.ts';
import { spellingsOf } from '../../modules/kit/validate.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { dialectOf } from '../../template/dialect.ts';
import { shortName } from '../../template/plugin-names.ts';
import type { Scope } from '../../template/scope.ts';
import { parse } from '../../template/syntax/parse.ts';
import { walk, type Expression } from '../../template/syntax/tree.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { str } from '../../values/repr.ts';
import { rememberCredential } from '../../values/secrets.ts';
import { Unsafe, type Value } from '../../values/value.ts';

/** A variable's name, then the keys that lead into it. */
type Path = Value[];

/** Filters that give one of their arguments. Others, such as `password_hash`, only use them. */
const CHOOSING = ['default', 'd', 'ternary'];
/** Filters whose result is not made of their input. */
const ASKING = ['ternary', 'extract', 'bool', 'length'];

function pathOf(node: Expression): Path | undefined {
  if (node.kind === 'Symbol') return [node.value];
  if (node.kind === 'Attribute') return pathOf(node.target)?.concat([node.name]);
  if (node.kind === 'LookupVal' && node.val.kind === 'Literal')
    return pathOf(node.target)?.concat([node.val.value]);
  if (node.kind !== 'FunCall' || node.name.kind !== 'Attribute' || node.name.name !== 'get')
    return undefined;
  const key = node.args[0]?.value;
  return key?.kind === 'Literal' ? pathOf(node.name.target)?.concat([key.value]) : undefined;
}

/** The variables that an expression's value is made of. */
function sourcesOf(node: Expression | null): Path[] {
  const path = node && pathOf(node);
  if (!node || path) return path ? [path] : [];
  if (node.kind === 'InlineIf') return [node.body, node.else_].flatMap(sourcesOf);
  if ('left' in node) return [node.left, node.right].flatMap(sourcesOf);
  if (node.kind === 'Slice') return sourcesOf(node.target);
  if (node.kind === 'FunCall')
    return node.name.kind === 'Attribute' ? sourcesOf(node.name.target) : [];
  if (node.kind !== 'Filter') return [];
  const chosen = CHOOSING.includes(shortName(node.name)) ? node.args.map(({ value }) => value) : [];
  return [...(ASKING.includes(shortName(node.name)) ? [] : [node.target]), ...chosen].flatMap(
    sourcesOf,
  );
}

/** Also through the variables that are templates themselves. */
function pathsIn(written: Value | undefined, scope: Scope, open: readonly Value[] = []): Path[] {
  if (typeof written !== 'string' || !isTemplate(written)) return [];
  const paths: Path[] = [];
  walk(parse(written, dialectOf(scope.site).strings), (node) => {
    if (node.kind === 'Output' && node.children[0].kind !== 'TemplateData')
      paths.push(...sourcesOf(node.children[0]));
  });
  return paths.flatMap((path) => {
    const [name = null, ...keys] = path;
    const inner = open.includes(name)
      ? []
      : pathsIn(scope.variable(str(name)), scope, [...open, name]);
    return [path, ...inner.map((start) => [...start, ...keys])];
  });
}

/** @param written a task's options: a mapping, `key=value` text, or one template for all of them */
function secretPathsIn(written: Value | undefined, options: Options, scope: Scope): Path[] {
  if (Array.isArray(written)) return written.flatMap((each) => secretPathsIn(each, options, scope));
  const { pairs, rest } =
    typeof written === 'string' ? parseKeyValues(written) : { pairs: written, rest: '' };
  const whole = pathsIn(rest, scope);
  return [...spellingsOf(options)].flatMap(([spelling, name]) => {
    const given = pairs instanceof Dict ? pairs.get(spelling) : undefined;
    const { secret, options: inner } = options[name] ?? {};
    if (!secret) return inner ? secretPathsIn(given, inner, scope) : [];
    return [...pathsIn(given, scope), ...whole.map((path) => [...path, spelling])];
  });
}

function valueAt(variables: Dict, path: Path): Value | undefined {
  let value: Value | undefined = variables;
  for (const key of path) {
    if (value instanceof Dict) value = value.get(key);
    else value = Array.isArray(value) && typeof key === 'number' ? value.at(key) : undefined;
    if (value instanceof Unsafe) value = value.value;
  }
  return value;
}

/** @param items the loop variables of each item */
export function rememberSecretParts(
  task: TaskNode,
  options: Options,
  scope: Scope,
  items: readonly Dict[],
): void {
  const paths = [task.argument, task.source.get('args')].flatMap((written) =>
    secretPathsIn(written, options, scope),
  );
  for (const variables of items)
    for (const path of paths) rememberCredential(valueAt(variables, path) ?? null);
}
