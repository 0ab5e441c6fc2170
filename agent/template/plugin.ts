import type { Dict } from '../values/dict.ts';
import type { Value } from '../values/value.ts';
import type { Registry } from './registry.ts';
import {
  bind,
  type Arguments,
  type Bound,
  type KeywordArguments,
  type Parameters,
} from './runtime/arguments.ts';
import type { Scope } from './scope.ts';
import type { FileOptions } from './settings.ts';

export {
  asDict,
  asInt,
  asText,
  bind,
  REQUIRED,
  type KeywordArguments,
} from './runtime/arguments.ts';
export { getAttribute, getItem, getPath } from './runtime/members.ts';
export { contains, isIterable, iterate, length } from './runtime/sequences.ts';

/** What a plugin may ask of the Templar that calls it. */
export interface TemplateContext {
  readonly scope: Scope;
  /** For plugins that run others by name, as `map` and `select` do. */
  readonly plugins: { readonly filters: Registry<Filter>; readonly tests: Registry<Test> };
  /** Goes up whenever data from the host is read. */
  readonly taintCount: number;
  /**
   * Renders data from the repository. Never give it a plugin's arguments: they may hold text from
   * the host.
   */
  render(raw: Value): Value;
  /**
   * The same, for use inside a template: with native values, the result may be lazy or undefined.
   */
  renderPart(raw: Value): Value;
  evaluate(expression: string): Value;
  variable(name: string): Value | undefined;
  with(variables: Dict): TemplateContext;
  renderFile(path: string, options?: FileOptions): string;
  /**
   * The same, typed like the result of a template in YAML. `native` is the default where
   * `jinja2_native` is set.
   */
  renderFileAsData(path: string, options?: FileOptions, native?: boolean): Value;
  /**
   * For a filter that runs others, as `map` does: the text from `to_json` and its kin is not read
   * back as data.
   */
  noteResult(filter: string, result: Value): Value;
  /** Tells whether some work read data from the host. */
  track<Result>(work: () => Result): { value: Result; tainted: boolean };
  lookup(name: string, terms: Value[], keywords?: KeywordArguments): Value[];
}

/**
 * One use of a plugin. The arguments of a filter or a test leave out the value that it is applied
 * to.
 */
export interface Call extends Arguments {
  readonly context: TemplateContext;
  /** Data from the host went into its value or its arguments. */
  readonly isTainted?: boolean;
}

/** The value may be an Undefined. Where Python would give a generator, a filter gives a list. */
export type Filter = (value: Value, call: Call) => Value;
export type Test = (value: Value, call: Call) => boolean;
/** The terms are rendered. `wantlist` and `errors` are dealt with before the keywords arrive. */
export type Lookup = (
  terms: Value[],
  keywords: KeywordArguments,
  context: TemplateContext,
) => Value[];

/** Plugins that load together, when one of them is first used. */
export interface PluginGroup<Plugin> {
  readonly names: readonly string[];
  /**
   * The collections under whose prefix they are known, besides `ansible.builtin` and
   * `ansible.legacy`.
   */
  readonly collections?: readonly string[];
  load(): Readonly<Record<string, Plugin>>;
}

/**
 * A filter or a test with named parameters, in Python's order, each with its default or REQUIRED:
 * `withParameters({ old: REQUIRED, count: null }, (value, { old, count }) => ...)`.
 */
export function withParameters<const Declared extends Parameters, Result>(
  parameters: Declared,
  run: (value: Value, bound: Bound<Declared>, call: Call) => Result,
): (value: Value, call: Call) => Result {
  return (value, call) => run(value, bind(call, parameters), call);
}

/** A filter or a test that takes no arguments. */
export function plain<Result>(run: (value: Value) => Result): (value: Value, call: Call) => Result {
  return withParameters({}, (value) => run(value));
}
