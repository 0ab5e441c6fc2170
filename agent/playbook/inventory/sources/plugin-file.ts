// What the sources share that are YAML files with a `plugin` key.
import { extname } from 'node:path';
import { statOf } from '../../../host/files.ts';
import { Dict } from '../../../values/dict.ts';
import { ParseError } from '../../../values/errors.ts';
import { str, typeName } from '../../../values/repr.ts';
import { positionOf } from '../../../values/yaml/positions.ts';
import type { Inventory } from '../inventory.ts';
import type { SourceFormat } from './format.ts';

export function shortPluginName(name: string): string {
  return name.replace(/^ansible\.(builtin|legacy)\./, '');
}

export function pluginNamedIn(file: string, { context }: Inventory): string | undefined {
  const data = context.files.load(file);
  const name = (data instanceof Dict && data.get('plugin')) || undefined;
  return name === undefined ? undefined : shortPluginName(str(name));
}

export function pluginFormat(
  name: string,
  read: (options: Dict, inventory: Inventory) => void,
): SourceFormat {
  return {
    accepts: (source, { context }) =>
      statOf(source) !== undefined &&
      ['', '.config', ...context.config.list('YAML_FILENAME_EXTENSIONS')].includes(extname(source)),
    read(file, inventory) {
      if (pluginNamedIn(file, inventory) !== name)
        throw new ParseError(`It does not say 'plugin: ${name}'`);
      read(inventory.context.files.loadVars(file), inventory);
    },
  };
}

export function dictOption(options: Dict, name: string): Dict {
  const value = options.get(name) ?? new Dict();
  if (value instanceof Dict) return value;
  throw new ParseError(`'${name}' must be a dict, not a ${typeName(value)}`, {
    position: positionOf(options, name),
  });
}

export function dictsOption(options: Dict, name: string): Dict[] {
  const value = options.get(name) ?? [];
  if (Array.isArray(value) && value.every((item) => item instanceof Dict)) return value;
  throw new ParseError(`'${name}' must be a list of dicts`, {
    position: positionOf(options, name),
  });
}
