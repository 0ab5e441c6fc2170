/** One flag. It gives the parser, the help, the man page and the completions what they need. */
export interface Flag {
  /** `count` counts repeats, as with -vvv; `list` collects a value from each. */
  readonly type: 'boolean' | 'count' | 'string' | 'list';
  readonly short?: string;
  readonly aliases?: readonly string[];
  /** What stands for its value in the help, such as FILE. */
  readonly value?: string;
  readonly help: string;
  /** It came after the first release, so an abbreviation that fits an older flag stays that one's. */
  readonly isNewer?: boolean;
}

export type Flags = Readonly<Record<string, Flag>>;

interface FlagTypes {
  boolean: boolean;
  count: number;
  string: string | undefined;
  list: string[];
}

export type FlagValues<Specs extends Flags> = {
  [Name in keyof Specs]: FlagTypes[Specs[Name]['type']];
};

export const COMMON_FLAGS = {
  config: { type: 'string', value: 'FILE', help: "Read kedge's settings from this file." },
  help: { type: 'boolean', short: 'h', help: 'Show this help.' },
  version: { type: 'boolean', help: 'Show the version.' },
} as const satisfies Flags;

export interface Command<Specs extends Flags = Flags> {
  readonly summary: string;
  /** What follows the flags, such as "PLAYBOOK...". Empty if the command itself refuses any. */
  readonly operands?: string;
  readonly flags: Specs;
  /** Pairs of a command line and what it does. */
  readonly examples: readonly (readonly [string, string])[];
  /** Returns the exit code. */
  run(flags: FlagValues<Specs & typeof COMMON_FLAGS>, operands: string[]): number | Promise<number>;
}

/** A command that kedge starts in a process of its own, as `kedge --internal NAME`. */
export type InternalCommand = (args: string[]) => number | Promise<number>;

export function defineCommand<const Specs extends Flags>(command: Command<Specs>): Command {
  return command as Command;
}

/** Marks each of these flags as `isNewer`. */
export function newer<const Specs extends Flags>(specs: Specs): Specs {
  const marked = Object.entries(specs).map(([name, flag]) => [name, { ...flag, isNewer: true }]);
  return Object.fromEntries(marked) as Specs;
}
