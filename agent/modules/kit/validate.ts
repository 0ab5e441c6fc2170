import type { Environment } from '../../host/programs.ts';
import { parseBoolean, toValue } from '../../values/convert.ts';
import { equals } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { oncePer } from '../../values/once.ts';
import { str } from '../../values/repr.ts';
import { rememberCredential } from '../../values/secrets.ts';
import { suggest } from '../../values/suggest.ts';
import type { Value } from '../../values/value.ts';
import { coerce, coerceList, typeProblem } from './coerce.ts';
import type { Option, Options, OptionType, Rules } from './options.ts';

export interface Declaration {
  readonly name: string;
  readonly options: Options;
  readonly rules?: Rules;
  /**
   * Options that are not declared are no error: the module reads them from the task's arguments.
   */
  readonly openOptions?: boolean;
}

/** A fault in one option, so that the message can point at it. */
export class OptionError extends KedgeError {
  constructor(
    readonly option: string,
    message: string,
    hint?: string,
  ) {
    super(message, { hint });
  }
}

/** Every name and alias, with the option that it stands for. */
export const spellingsOf = oncePer((options: Options): ReadonlyMap<string, string> => {
  const pairs = Object.entries(options).flatMap(([name, { aliases = [] }]) =>
    [name, ...aliases].map((spelling) => [spelling, name] as const),
  );
  return new Map(pairs);
});

/**
 * A default of one of these types is the same for every task. A path depends on the environment,
 * and a list may grow.
 */
const PLAIN_TYPES = ['str', 'bool', 'int'];

const entriesOf = oncePer((options: Options) =>
  Object.entries(options).map(([name, option]) => {
    const isPlain = option.default !== undefined && PLAIN_TYPES.includes(option.type);
    return {
      name,
      option,
      plainDefault: isPlain ? convert(name, option, toValue(option.default), {}) : undefined,
    };
  }),
);

/**
 * Checks a task's arguments against a module's declaration, and gives them their types and
 * defaults.
 */
export function validateOptions(
  declaration: Declaration,
  args: Dict,
  env: Environment,
): Record<string, unknown> {
  const given = byCanonicalName(declaration, args);
  const values: Record<string, unknown> = {};
  const missing: string[] = [];
  entriesOf(declaration.options).forEach(({ name, option, plainDefault }) => {
    const value = given.get(name);
    if (value !== undefined)
      checkGiven(name, option, value, (values[name] = convert(name, option, value, env)));
    else if (option.default !== undefined)
      values[name] = plainDefault ?? convert(name, option, toValue(option.default), env);
    else if (option.required) missing.push(name);
  });
  if (missing.length > 0)
    throw new KedgeError(`missing required arguments: ${missing.sort().join(', ')}`);
  if (declaration.rules) checkRules(declaration.rules, given, values);
  return values;
}

function byCanonicalName(
  { name: module, options, openOptions }: Declaration,
  args: Dict,
): Map<string, Value> {
  const spellings = spellingsOf(options);
  const given = new Map<string, Value>();
  const unknown: string[] = [];
  for (const [key, value] of args.entries()) {
    const name = spellings.get(str(key));
    if (name === undefined) unknown.push(str(key));
    // As in Ansible, an alias wins over the option's own name.
    else if (value !== null && (name !== key || !given.has(name))) given.set(name, value);
  }
  if (unknown.length === 0 || openOptions) return given;
  const supported = Object.keys(options).sort().join(', ');
  throw new OptionError(
    unknown[0] ?? '',
    `Unsupported parameters for (${module}) module: ${unknown.sort().join(', ')}. ` +
      `Supported parameters include: ${supported}.`,
    suggest(unknown[0] ?? '', spellings.keys()),
  );
}

function checkGiven(name: string, option: Option, value: Value, converted: unknown): void {
  if (option.secret) rememberCredential(value);
  if (option.refused !== undefined && !equals(converted as Value, toValue(option.default))) {
    throw new OptionError(name, `kedge does not support the option '${name}': ${option.refused}`);
  }
}

function convert(name: string, option: Option, value: Value, env: Environment): unknown {
  if (option.type !== 'list') return convertItem(name, option, option.type, value, env);
  const items = coerceList(value) ?? wrongType(name, 'list', value);
  return items.map((item) => convertItem(name, option, option.elements ?? 'str', item, env));
}

function convertItem(
  name: string,
  option: Option,
  type: OptionType,
  value: Value,
  env: Environment,
): unknown {
  const coerced = coerce(value, type, env);
  if (coerced === undefined) return wrongType(name, type, value);
  if (option.options && coerced instanceof Dict)
    return validateOptions({ name, options: option.options }, coerced, env);
  return option.choices ? choose(name, option.choices, coerced) : coerced;
}

function wrongType(name: string, type: string, value: Value): never {
  throw new OptionError(name, typeProblem(`argument '${name}'`, value, type));
}

function choose(
  name: string,
  choices: readonly (string | number)[],
  value: Value,
): string | number {
  const exact = choices.find((choice) => choice === value);
  if (exact !== undefined) return exact;
  // YAML reads a bare yes or no as a boolean, where the choice is the word.
  const spelled = value === 'True' || value === 'False' ? parseBoolean(value) : undefined;
  const words = choices.filter(
    (choice) => spelled !== undefined && parseBoolean(choice) === spelled,
  );
  if (words.length === 1 && words[0] !== undefined) return words[0];
  throw new OptionError(
    name,
    `value of ${name} must be one of: ${choices.join(', ')}, got: ${str(value)}`,
    suggest(str(value), choices.map(String)),
  );
}

function checkRules(
  rules: Rules,
  given: ReadonlyMap<string, Value>,
  values: Record<string, unknown>,
): void {
  const absent = (names: readonly string[]): string[] =>
    names.filter((name) => values[name] === undefined);
  const fail = (message: string): never => {
    throw new KedgeError(message);
  };
  for (const names of rules.mutuallyExclusive ?? []) {
    if (names.filter((name) => given.has(name)).length > 1)
      fail(`parameters are mutually exclusive: ${names.join('|')}`);
  }
  for (const names of rules.requiredOneOf ?? []) {
    if (absent(names).length === names.length)
      fail(`one of the following is required: ${names.join(', ')}`);
  }
  for (const names of rules.requiredTogether ?? []) {
    if (![0, names.length].includes(absent(names).length))
      fail(`parameters are required together: ${names.join(', ')}`);
  }
  for (const [name, value, needed, amount = 'all'] of rules.requiredIf ?? []) {
    const lacking = absent(needed);
    if (values[name] === value && lacking.length >= (amount === 'any' ? needed.length : 1)) {
      fail(
        `${name} is ${str(value)} but ${amount} of the following are missing: ` +
          `${lacking.join(', ')}`,
      );
    }
  }
  for (const [name, needed = []] of Object.entries(rules.requiredBy ?? {})) {
    const lacking = given.has(name) ? absent(needed) : [];
    if (lacking.length > 0)
      fail(`missing parameter(s) required by '${name}': ${lacking.join(', ')}`);
  }
}
