// The lookups that read one value from a CSV or an INI file.
import { parse } from 'csv-parse/sync';
import { Dict } from '../../values/dict.ts';
import { formatPosition, KedgeError, messageOf, ParseError } from '../../values/errors.ts';
import { parseIni, type IniEntry, type IniOptions, type IniSections } from '../../values/ini.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { str } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import type { Value } from '../../values/value.ts';
import type { Lookup } from '../plugin.ts';
import type { Scope } from '../scope.ts';
import { LookupOptions } from './options.ts';
import { findOrFail, readPlain } from './repository-files.ts';

const CSV_OPTIONS = {
  file: 'ansible.csv',
  encoding: 'utf-8',
  col: 1,
  keycol: 0,
  delimiter: 'TAB',
  default: null,
};
const INI_OPTIONS = {
  file: 'ansible.ini',
  encoding: 'utf-8',
  type: 'ini',
  section: 'global',
  re: false,
  default: '',
  case_sensitive: false,
  allow_no_value: false,
  allow_none: false,
  interpolation: true,
};
const PROPERTIES_SECTION = 'java_properties';
const DEEPEST_REFERENCE = 10;

function readTable(scope: Scope, name: string, encoding: string): { path: string; text: string } {
  const path = findOrFail(scope, 'files', name, `No such file or directory: '${name}'`);
  const bytes = readPlain(scope, path);
  if (/^utf[-_]?(8|16|8[-_]sig)$/i.test(encoding)) return { path, text: decodeSource(bytes, path) };
  try {
    const label = encoding.replaceAll('_', '-').replace(/^latin-/i, 'latin');
    return { path, text: new TextDecoder(label).decode(bytes) };
  } catch {
    throw new KedgeError(`unknown encoding: ${encoding}`);
  }
}

function parseCsv(text: string, delimiter: string, path: string): string[][] {
  if ([...delimiter].length !== 1) throw new KedgeError('"delimiter" must be a 1-character string');
  try {
    return parse(text, {
      delimiter,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
    });
  } catch (error) {
    throw new KedgeError(`csvfile: ${path}: ${messageOf(error)}`, { cause: error });
  }
}

export const csvfile: Lookup = (terms, keywords, { scope }) =>
  terms.flatMap((term) => {
    const { pairs, rest: key } = parseKeyValues(str(term));
    if (key === '') throw new KedgeError('Search key is required but was not found');
    const options = LookupOptions.read('csvfile', CSV_OPTIONS, keywords, scope).with(pairs);
    const { path, text } = readTable(scope, options.text('file'), options.text('encoding'));
    const rows = parseCsv(text, options.text('delimiter').replace(/^(TAB|\\t)$/, '\t'), path);
    const row = rows.find((fields) => fields.at(options.int('keycol')) === key);
    if (!row) return options.raw('default') ?? [];
    const found = row.at(options.int('col'));
    if (found === undefined)
      throw new KedgeError(
        `csvfile: the row '${key}' of ${path} has no column ${options.int('col')}`,
      );
    return found;
  });

/** In `key section=a b file=c`, a value runs up to the next option. */
function parseIniTerm(term: string): { key: string; inline: Dict } {
  const [key = '', ...assignments] = ` ${term.trim()}`.split(/\s+(?=\w+=)/);
  const pairs = assignments.map((text): [Value, Value] => [
    text.replace(/=.*/s, ''),
    text.replace(/^\w+=/, ''),
  ]);
  return { key: key.trim(), inline: new Dict(pairs) };
}

function readSections(text: string, path: string, options: IniOptions): IniSections {
  try {
    return parseIni(text, path, options);
  } catch (error) {
    if (!(error instanceof ParseError) || !error.position) throw error;
    const kind = error.message.startsWith('option') ? 'Duplicate option' : 'Error';
    throw new KedgeError(`${kind} in '${formatPosition(error.position)}': ${error.message}`, {
      hint: error.hint,
    });
  }
}

/** Replaces %(key)s with that key's value, and %% with %. */
function interpolate(
  value: string,
  find: (key: string) => IniEntry | undefined,
  depth = 0,
): string {
  return value.replace(/%(?:%|\(([^)]+)\)s)?/g, (mark, key?: string) => {
    if (mark === '%%') return '%';
    const hint = 'Write %% for a percent sign, or pass interpolation=false.';
    if (key === undefined) throw new KedgeError("'%' must be followed by '%' or '('", { hint });
    const inner = find(key)?.value;
    if (inner === undefined || depth >= DEEPEST_REFERENCE)
      throw new KedgeError(`Bad value substitution: ${mark}`, { hint });
    return interpolate(inner, find, depth + 1);
  });
}

export const ini: Lookup = (terms, keywords, { scope }) =>
  terms.flatMap((term): Value[] => {
    const { key, inline } = parseIniTerm(str(term));
    const options = LookupOptions.read('ini', INI_OPTIONS, keywords, scope).with(inline);
    if (key === '') {
      throw new KedgeError(
        `No key to lookup was provided as first term with in string inline options: ${str(term)}`,
      );
    }
    const firstSection =
      options.choice('type', ['ini', 'properties']) === 'ini' ? undefined : PROPERTIES_SECTION;
    const keepCase = options.bool('case_sensitive');
    const allowNoValue = options.bool('allow_no_value') || options.bool('allow_none');
    const { path, text } = readTable(scope, options.text('file'), options.text('encoding'));
    const name = firstSection ?? options.text('section');
    const section = readSections(text, path, { firstSection, keepCase, allowNoValue }).get(name);
    if (!section) throw new KedgeError(`No section '${name}' in ${options.text('file')}`);
    const find = (wanted: string): IniEntry | undefined =>
      section.get(keepCase ? wanted : wanted.toLowerCase());
    const valueOf = ({ value }: IniEntry): string[] =>
      value === undefined ? [] : [options.bool('interpolation') ? interpolate(value, find) : value];
    if (options.bool('re')) {
      return [...section].flatMap(([each, entry]) =>
        compileRegex(key).match(each) ? valueOf(entry) : [],
      );
    }
    const entry = find(key);
    return entry ? valueOf(entry) : [options.raw('default') ?? []].flat();
  });
