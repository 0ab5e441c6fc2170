import { behaves } from '../../values/behaviours.ts';
import { KedgeError, messageOf, UndefinedError } from '../../values/errors.ts';
import { compileRegex, type Regex } from '../../values/regex/regex.ts';
import { str, typeName } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { Lookup } from '../plugin.ts';

export function identifier(term: Value): string {
  if (typeof term === 'string') return term;
  throw new KedgeError(
    `Invalid setting identifier, "${str(term)}" is not a string, it is a ${typeName(term)}`,
  );
}

export const env: Lookup = (terms, keywords) =>
  terms.map((term) => {
    const [name = ''] = str(term).trim().split(/\s/);
    const fallback = keywords.has('default') ? (keywords.get('default') ?? null) : '';
    const value = Object.hasOwn(process.env, name) ? (process.env[name] ?? '') : fallback;
    if (value instanceof Undefined)
      throw new UndefinedError(`The "env" lookup, found an undefined variable: ${name}`);
    return value ?? '';
  });

export const vars: Lookup = (terms, keywords, context) =>
  terms.map(identifier).map((name) => {
    const value = context.variable(name);
    if (value !== undefined && !(value instanceof Undefined)) return value;
    if (value !== undefined && behaves('undefinedPassesOn')) return value;
    const fallback = keywords.get('default') ?? null;
    if (fallback !== null) return fallback;
    return (value ?? new Undefined(`No variable found with this name: ${name}`)).fail();
  });

export function patternOf(term: string): Regex {
  try {
    return compileRegex(term);
  } catch (error) {
    throw new KedgeError(`Unable to use "${term}" as a search parameter: ${messageOf(error)}`);
  }
}

export const varnames: Lookup = (terms, _keywords, { scope }) => {
  const names = [...new Set(scope.variableNames())];
  return terms
    .map(identifier)
    .map(patternOf)
    .flatMap((pattern) => names.filter((name) => pattern.search(name)));
};

export const inventory_hostnames: Lookup = (terms, _keywords, { scope }) =>
  scope.site.matchHosts(terms.flat().map(str).join(','));
