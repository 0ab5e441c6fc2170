import type { Dict } from '../../values/dict.ts';
import type { Value } from '../../values/value.ts';

interface OptionTypes {
  str: string;
  /** A string with ~ and $NAME expanded. */
  path: string;
  bool: boolean;
  int: number;
  float: number;
  /** Permission bits, or a symbolic mode or a word such as "preserve". */
  mode: number | string;
  /** JSON text, from a string, a list or a dict. */
  json: string;
  dict: Dict;
  raw: Value;
}

export type OptionType = keyof OptionTypes;

/** One option of a module. It gives the option's type, its validation and its documentation. */
export interface Option {
  readonly type: OptionType | 'list';
  readonly doc: string;
  /** The type of a list's items; `str` unless given. */
  readonly elements?: OptionType;
  /** The options inside a dict, or inside each dict of a list. */
  readonly options?: Options;
  readonly required?: boolean;
  readonly default?: string | number | boolean | readonly (string | number)[];
  readonly choices?: readonly (string | number)[];
  readonly aliases?: readonly string[];
  /** Its value is masked in results and reports. */
  readonly secret?: boolean;
  /** It reaches the module as it was written, as the conditions of `assert` do. */
  readonly unrendered?: boolean;
  /** Why kedge cannot honour it. Any value but the default is then an error that says so. */
  readonly refused?: string;
}

export type Options = Readonly<Record<string, Option>>;

type Names<Name> = readonly Name[];

/** Rules across options. */
export interface Rules<Name extends string = string> {
  readonly mutuallyExclusive?: readonly Names<Name>[];
  readonly requiredOneOf?: readonly Names<Name>[];
  readonly requiredTogether?: readonly Names<Name>[];
  /** Where the option has this value, all of the others are needed, or with 'any' one of them. */
  readonly requiredIf?: readonly (readonly [Name, string | boolean, Names<Name>, 'any'?])[];
  readonly requiredBy?: { readonly [Key in Name]?: Names<Name> };
}

type Single<Spec, Type> = Spec extends { choices: readonly (infer Choice)[] }
  ? Choice
  : Spec extends { options: infer Inner extends Options }
    ? OptionValues<Inner>
    : OptionTypes[Type & OptionType];

type Whole<Spec extends Option> = Spec['type'] extends 'list'
  ? Single<Spec, Spec extends { elements: infer Type } ? Type : 'str'>[]
  : Single<Spec, Spec['type']>;

/** The validated options that a module receives. One that is absent or null is `undefined`. */
export type OptionValues<Specs extends Options> = {
  -readonly [Name in keyof Specs]: Specs[Name] extends { required: true } | { default: unknown }
    ? Whole<Specs[Name]>
    : Whole<Specs[Name]> | undefined;
};
