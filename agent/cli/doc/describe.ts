// What the terminal's pages and the Markdown pages both say about a module.
import { findModule, moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import type { Option, Options } from '../../modules/kit/options.ts';

export function fullName({ name, collection = 'ansible.builtin' }: Module): string {
  return `${collection}.${name}`;
}

/** Each module once, in order, with the other names that it answers to. */
export function allModules(): Map<Module, string[]> {
  const modules = new Map<Module, string[]>();
  for (const name of moduleNames().sort()) {
    const module = findModule(name);
    if (module)
      modules.set(module, [
        ...(modules.get(module) ?? []),
        ...(name === module.name ? [] : [name]),
      ]);
  }
  return new Map([...modules].sort(([one], [other]) => (one.name < other.name ? -1 : 1)));
}

/** The options in order, each followed by those inside it, as `outer.inner`. */
export function flatOptions(options: Options, prefix = ''): [string, Option][] {
  return Object.entries(options)
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .flatMap(([name, option]) => [
      [prefix + name, option],
      ...flatOptions(option.options ?? {}, `${prefix}${name}.`),
    ]);
}

export function typeOf({ type, elements = 'str' }: Option): string {
  return type === 'list' ? `list of ${elements}` : type;
}

/** `code` marks a value or a name. */
export function optionText(option: Option, code: (text: string) => string): string {
  const listed = (items: readonly (string | number)[]): string =>
    items.map((item) => code(item === '' ? "''" : String(item))).join(', ');
  const { doc, refused, required, choices, aliases, default: fallback } = option;
  return [
    refused !== undefined && `Refused: ${refused.replace(/\.?$/, '.')}`,
    required && 'Required.',
    doc,
    choices && `One of ${listed(choices)}.`,
    fallback !== undefined &&
      `Default: ${code(typeof fallback === 'string' && fallback !== '' ? fallback.replaceAll('\n', '\\n') : JSON.stringify(fallback))}.`,
    aliases?.length && `Also named ${listed(aliases)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Its notes, its rules across options, and what it was tested against. */
export function remarksOn(module: Module, code: (text: string) => string): string[] {
  const { rules = {}, notes = [], freeForm, testedWith } = module;
  const listed = (names: readonly string[]): string => names.map(code).join(', ');
  const refused = flatOptions(module.options).flatMap(([name, option]) =>
    option.refused === undefined ? [] : name,
  );
  return [
    ...notes,
    ...(freeForm === undefined ? [] : [`Text after the module's name is its ${code(freeForm)}.`]),
    ...(rules.mutuallyExclusive ?? []).map((names) => `Give at most one of ${listed(names)}.`),
    ...(rules.requiredOneOf ?? []).map((names) => `Give at least one of ${listed(names)}.`),
    ...(rules.requiredTogether ?? []).map((names) => `Give all or none of ${listed(names)}.`),
    ...(rules.requiredIf ?? []).map(
      ([name, value, names, any]) =>
        `${code(`${name}: ${value}`)} needs ${any ? 'one of ' : ''}${listed(names)}.`,
    ),
    ...Object.entries(rules.requiredBy ?? {}).map(
      ([name, names = []]) => `${code(name)} needs ${listed(names)}.`,
    ),
    ...(refused.length > 0 ? [`Refused options: ${listed(refused)}.`] : []),
    ...(testedWith === undefined ? [] : [`Tested against: ${testedWith.replace(/\.?$/, '.')}`]),
  ];
}
