import { parse } from 'smol-toml';
import { statOf } from '../../../host/files.ts';
import { Dict } from '../../../values/dict.ts';
import { messageOf, ParseError } from '../../../values/errors.ts';
import { decodeSource } from '../../../values/source-text.ts';
import { Float, int, type Value } from '../../../values/value.ts';
import type { SourceFormat } from './format.ts';
import { readGroups } from './yaml.ts';

function fromToml(data: unknown): Value {
  if (typeof data === 'bigint') return int(data);
  if (typeof data === 'number') return new Float(data);
  if (typeof data === 'string' || typeof data === 'boolean') return data;
  if (data instanceof Date) return data.toISOString();
  if (Array.isArray(data)) return data.map(fromToml);
  return new Dict(Object.entries(data as object).map(([key, item]) => [key, fromToml(item)]));
}

function parseToml(text: string): Value {
  try {
    return fromToml(parse(text, { integersAsBigInt: true }));
  } catch (error) {
    throw new ParseError(`TOML file is invalid: ${messageOf(error)}`);
  }
}

/** The shape of a YAML inventory, but `children` is a list of names. */
export const toml: SourceFormat = {
  accepts: (source) => source.endsWith('.toml') && statOf(source) !== undefined,
  read(file, inventory) {
    const data = parseToml(decodeSource(inventory.context.files.bytes(file), file));
    for (const group of data instanceof Dict ? data.values() : []) {
      if (!(group instanceof Dict)) continue;
      const children = group.get('children');
      if (Array.isArray(children))
        group.set('children', new Dict(children.map((name) => [name, null])));
    }
    readGroups(data, 'TOML', inventory);
  },
};
