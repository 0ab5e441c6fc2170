import { parseArgs } from 'node:util';
import { EXIT, KedgeError } from '../values/errors.ts';
import { suggest } from '../values/suggest.ts';
import type { Flag, Flags, FlagValues } from './command.ts';

export class UsageError extends KedgeError {
  constructor(message: string, hint?: string) {
    super(message, { hint, exitCode: EXIT.usage });
  }
}

export function takesValue({ type }: Flag): boolean {
  return type === 'string' || type === 'list';
}

/** The flag that a spelling stands for. As with Ansible's commands, a long one may be cut short. */
function resolve(spelling: string, names: ReadonlyMap<string, string>, specs: Flags): string {
  const exact = names.get(spelling);
  if (exact !== undefined) return exact;
  const longer = [...names.keys()].filter(
    (name) => spelling.startsWith('--') && name.startsWith(spelling),
  );
  const fitting = [...new Set(longer.map((name) => names.get(name) ?? ''))];
  const older = fitting.filter((name) => !specs[name]?.isNewer);
  const [only, ...others] = older.length > 0 ? older : fitting;
  if (only === undefined)
    throw new UsageError(`unrecognized arguments: ${spelling}`, suggest(spelling, names.keys()));
  if (others.length > 0)
    throw new UsageError(`ambiguous option: ${spelling} could match ${longer.join(', ')}`);
  return only;
}

export function parseFlags<Specs extends Flags>(
  specs: Specs,
  args: string[],
): { flags: FlagValues<Specs>; operands: string[] } {
  const names = new Map<string, string>();
  const options: Record<string, { type: 'string' | 'boolean'; short?: string }> = {};
  const flags: Record<string, boolean | number | string | string[] | undefined> = {};
  for (const [name, flag] of Object.entries(specs)) {
    for (const long of [name, ...(flag.aliases ?? [])]) names.set(`--${long}`, name);
    if (flag.short !== undefined) names.set(`-${flag.short}`, name);
    options[name] = {
      type: takesValue(flag) ? 'string' : 'boolean',
      ...(flag.short && { short: flag.short }),
    };
    flags[name] = { boolean: false, count: 0, string: undefined, list: [] }[flag.type];
  }
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const spelledOut = args.map((arg, at) =>
    at < end ? arg.replace(/^--[\w-]+(?==|$)/, (long) => `--${resolve(long, names, specs)}`) : arg,
  );
  const { tokens, positionals } = parseArgs({
    args: spelledOut,
    options,
    strict: false,
    tokens: true,
  });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = resolve(token.rawName, names, specs);
    const flag = specs[name] as Flag;
    const sofar = flags[name];
    if (takesValue(flag) !== (token.value !== undefined)) {
      throw new UsageError(
        `argument ${token.rawName}: ` +
          `${takesValue(flag) ? 'expected one argument' : 'takes no value'}`,
      );
    }
    if (Array.isArray(sofar)) sofar.push(token.value ?? '');
    else flags[name] = typeof sofar === 'number' ? sofar + 1 : (token.value ?? true);
  }
  return { flags: flags as FlagValues<Specs>, operands: positionals };
}
