import { findProgram, runProgramSync, type Environment } from '../host/programs.ts';
import { toValue, type Loose } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { attempt } from './read.ts';
import { once } from '../values/once.ts';

/**
 * Facts by name. A function is called when its fact is first read; what is `undefined` is left out.
 */
export type Facts = Record<string, Loose | (() => Loose)>;

export interface Gathering {
  readonly env: Environment;
  readonly factPath: string;
  /** For each program that a fact needs. */
  readonly timeoutMs: number;
  warn(message: string): void;
}

/** One subset of the facts. */
export interface Collector {
  readonly name: string;
  /** Other names that select it in `gather_subset`. */
  readonly aliases?: string;
  /** It is left out of the `min` subset. */
  readonly extra?: boolean;
  readonly requires?: readonly string[];
  collect(gathering: Gathering): Facts | Dict;
}

export function factDict(facts: Facts, into = new Dict()): Dict {
  for (const [name, fact] of Object.entries(facts)) {
    if (typeof fact === 'function') into.defer(name, () => toValue(fact()));
    else if (fact !== undefined) into.set(name, toValue(fact));
  }
  return into;
}

/** Defers facts that are all found in one go. */
export function deferAll<Name extends string>(
  names: readonly Name[],
  compute: () => Record<Name, Loose>,
): Facts {
  const all = once(compute);
  return Object.fromEntries(names.map((name) => [name, () => all()[name]]));
}

/** Gives a program's output, or undefined if it fails. */
export type Query = (...args: string[]) => string | undefined;

/** Looks for a program now, so that one which a task installs later adds no facts. */
export function queryWith(
  name: string,
  { env, timeoutMs }: Pick<Gathering, 'env' | 'timeoutMs'>,
): Query | undefined {
  const program = findProgram(name, env);
  if (program === undefined) return undefined;
  return (...args) => {
    const done = attempt(() =>
      runProgramSync([program, ...args], { env: { ...env, LC_ALL: 'C' }, timeoutMs }),
    );
    return done?.rc === 0 ? done.stdout : undefined;
  };
}
