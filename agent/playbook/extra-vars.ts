import { expandPath } from '../host/paths.ts';
import { Dict } from '../values/dict.ts';
import { EXIT, KedgeError } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import { loadYaml } from '../values/yaml/load.ts';
import type { DataFiles } from './data-files.ts';
import { parseKeyValues } from '../values/key-values.ts';
import { mergeInto } from '../values/merge.ts';

function read(item: string, files: DataFiles): Value {
  if (item.startsWith('@')) return files.load(expandPath(item.slice(1)));
  if (/^[/.]/.test(item)) {
    throw new KedgeError(`Please prepend extra_vars filename '${item}' with '@'`, {
      exitCode: EXIT.options,
    });
  }
  if (/^[[{]/.test(item)) return loadYaml(item);
  const { pairs, rest } = parseKeyValues(item);
  return rest === '' ? pairs : pairs.set('_raw_params', rest);
}

/** Reads what `-e` was given: key=value pairs, JSON, YAML or @file. A later item wins. */
export function loadExtraVars(items: readonly string[], files: DataFiles, deep: boolean): Dict {
  const variables = new Dict();
  for (const item of items.filter(Boolean)) {
    const data = read(item, files);
    if (!(data instanceof Dict)) {
      const message = `Invalid extra vars option supplied. '${item}' could not be made into a dictionary`;
      throw new KedgeError(message, { exitCode: EXIT.options });
    }
    mergeInto(variables, data, deep);
  }
  return variables;
}
