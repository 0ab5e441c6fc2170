import { parseCache } from '../host/parse-cache.ts';
import { Dict } from '../values/dict.ts';
import type { Value } from '../values/value.ts';
import { loadYaml } from '../values/yaml/load.ts';
import { packYaml, unpackYaml, type Packed } from '../values/yaml/packed.ts';

/** Aliases can make a small document vast, so each container is entered once. */
function textsIn(document: Value): string[] {
  const values = new Set([document]);
  for (const value of values) {
    if (value instanceof Dict || Array.isArray(value))
      for (const member of value.values()) values.add(member);
  }
  return [...values].filter((value) => typeof value === 'string');
}

/**
 * `loadYaml` through the parse cache, for a file that is not a vault. One that causes a warning is
 * read each time.
 */
export function loadCachedYaml(text: string, file: string, warn: (message: string) => void): Value {
  const packed = parseCache?.find('yaml', text) as Packed | undefined;
  const warnings: string[] = [];
  const document =
    packed === undefined
      ? loadYaml(text, file, { warn: (message) => warnings.push(message) })
      : unpackYaml(packed, file);
  for (const message of warnings) warn(message);
  parseCache?.offer(file, () => [text, ...textsIn(document)]);
  if (packed === undefined && warnings.length === 0)
    parseCache?.add('yaml', text, () => packYaml(document));
  return document;
}
