import { parse } from 'csv-parse/sync';
import { truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import { parseIni } from '../../../values/ini.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { asDict, asText, iterate, plain, withParameters, type Filter } from '../../plugin.ts';
import { oneOf } from '../arguments.ts';

/** Cells past the last name go in a list under None, as with Python's DictReader. */
function record(names: readonly Value[], cells: string[]): Dict {
  const row = new Dict(names.map((name, index) => [name, cells[index] ?? null]));
  return cells.length > names.length ? row.set(null, cells.slice(names.length)) : row;
}

export const filters: Record<string, Filter> = {
  from_csv: withParameters(
    { dialect: 'excel', fieldnames: null, delimiter: null, skipinitialspace: null, strict: null },
    (value, given) => {
      const tabs =
        oneOf(given.dialect, ['excel', 'excel-tab', 'unix'], 'the dialect') === 'excel-tab';
      const text = asText(value, 'the CSV');
      let rows: string[][];
      try {
        rows = parse(text, {
          bom: true,
          delimiter: str(given.delimiter ?? (tabs ? '\t' : ',')),
          record_delimiter: ['\r\n', '\n', '\r'],
          ltrim: truthy(given.skipinitialspace),
          relax_quotes: !truthy(given.strict),
          relax_column_count: true,
          skip_empty_lines: true,
        });
      } catch (cause) {
        throw new KedgeError(`Unable to process file: ${messageOf(cause)}`, { cause });
      }
      const names = given.fieldnames === null ? (rows.shift() ?? []) : iterate(given.fieldnames);
      return rows.map((cells) => record(names, cells));
    },
  ),

  from_ini: plain((value) => {
    const sections = parseIni(asText(value, 'the INI text'), '<string>', { keepCase: true });
    return new Dict(
      [...sections].map(([name, keys]) => [
        name,
        new Dict([...keys].map(([key, entry]) => [key, entry.value ?? null])),
      ]),
    );
  }),

  to_ini: plain((value) => {
    const sections = asDict(value, 'the input of to_ini').entries();
    if (sections.length === 0)
      throw new KedgeError('to_ini received an empty dict. An empty dict cannot be converted.');
    const blocks = sections
      .toSorted(([a], [b]) => Number(b === 'DEFAULT') - Number(a === 'DEFAULT'))
      .map(([name, keys]) => {
        const lines = asDict(keys, `the section '${str(name)}'`)
          .entries()
          .map(([key, item]) => `${str(key)} = ${str(item).replaceAll('\n', '\n\t')}\n`);
        return `[${str(name)}]\n${lines.join('')}`;
      });
    return blocks.join('\n');
  }),
};
