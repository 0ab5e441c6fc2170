import { parseBoolean } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { KeywordArguments } from '../plugin.ts';
import type { Scope } from '../scope.ts';

type Defaults = Readonly<Record<string, Value | undefined>>;

/** A lookup's options. They are declared by their defaults, and read as the type that is needed. */
export class LookupOptions<Declared extends Defaults> {
  private constructor(
    private readonly lookup: string,
    private readonly defaults: Declared,
    private readonly given: KeywordArguments,
  ) {}

  /** Ansible passes over a keyword that a lookup does not have, so here it is only a warning. */
  static read<Declared extends Defaults>(
    lookup: string,
    defaults: Declared,
    keywords: KeywordArguments,
    { site }: Scope,
  ): LookupOptions<Declared> {
    const options = new LookupOptions(lookup, defaults, keywords);
    for (const complaint of options.problems(keywords.keys())) site.warn(complaint);
    return options;
  }

  /** With the options that a term holds on top. An unknown one among them is an error. */
  with(inline: Dict): LookupOptions<Declared> {
    const entries = inline.entries().map(([name, value]) => [str(name), value] as const);
    const [complaint] = this.problems(entries.map(([name]) => name));
    if (complaint !== undefined) throw new KedgeError(complaint);
    return new LookupOptions(this.lookup, this.defaults, new Map([...this.given, ...entries]));
  }

  raw(name: keyof Declared & string): Value | undefined {
    return this.given.has(name) ? this.given.get(name) : this.defaults[name];
  }

  optionalText(name: keyof Declared & string): string | undefined {
    const value = this.raw(name) ?? null;
    return value === null ? undefined : str(value);
  }

  text(name: keyof Declared & string): string {
    return this.optionalText(name) ?? '';
  }

  bool(name: keyof Declared & string): boolean {
    return parseBoolean(this.raw(name) ?? false) ?? this.invalid(name, 'true or false');
  }

  int(name: keyof Declared & string): number {
    return /^\s*[+-]?\d+(\.0)?\s*$/.test(this.text(name))
      ? Number(this.text(name))
      : this.invalid(name, 'a whole number');
  }

  choice<const Choice extends string>(
    name: keyof Declared & string,
    choices: readonly Choice[],
  ): Choice {
    const found = choices.find((choice) => choice === this.text(name));
    return found ?? this.invalid(name, `valid values are: ${choices.join(', ')}`);
  }

  private problems(names: Iterable<string>): string[] {
    const known = Object.keys(this.defaults);
    return [...names]
      .filter((name) => !known.includes(name))
      .map((name) =>
        `${name} is not a valid option of the ${this.lookup} lookup. ${suggest(name, known) ?? ''}`.trim(),
      );
  }

  private invalid(name: keyof Declared & string, expected: string): never {
    const value = this.raw(name) ?? null;
    if (value instanceof Undefined) value.fail();
    throw new KedgeError(
      `Invalid value ${repr(value)} for the ${this.lookup} lookup's option ${name} (${expected})`,
    );
  }
}
