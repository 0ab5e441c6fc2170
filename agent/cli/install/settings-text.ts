// Sets keys in the text of a settings file, and leaves its comments and its other keys as they are.
import { isDeepStrictEqual } from 'node:util';
import { parseSettings, type Settings } from '../../settings/settings.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { dumpYaml } from '../../values/yaml/dump.ts';

function entryFor(key: string, value: Value): string {
  const lone = Array.isArray(value) && value.length === 1 ? (value[0] ?? null) : value;
  return dumpYaml(new Dict([[key, lone]]), { width: -1 });
}

/** An entry takes the place of the key's old one, or else of its commented example, or else goes last. */
function withEntry(text: string, key: string, entry: string): string {
  const old = new RegExp(`^["']?${key}["']? *:.*\\n(?:(?:#.*\\n|\\n)*(?:[ \\t]|- ).*\\n)*`, 'm');
  const example = new RegExp(`^#${key}: .*\\n`, 'm');
  const place = [old, example].find((pattern) => pattern.test(text));
  return place ? text.replace(place, () => entry) : text + entry;
}

/** Gives the same text if it says all that already. */
export function withKeys(text: string, keys: ReadonlyMap<string, Value>, file: string): string {
  const parse = (yaml: string): Partial<Settings> => parseSettings(Buffer.from(yaml), file);
  const says = (yaml: string, settings: Partial<Settings>): boolean => {
    try {
      return isDeepStrictEqual(parse(yaml), settings);
    } catch {
      return false;
    }
  };
  let edited = text;
  let settings = parse(text);
  for (const [key, value] of keys) {
    const entry = entryFor(key, value);
    const wanted = { ...settings, ...parse(entry) };
    if (isDeepStrictEqual(wanted, settings)) continue;
    edited = withEntry(edited.replace(/(?<=[^\n])$/, '\n'), key, entry);
    settings = wanted;
    if (says(edited, wanted)) continue;
    throw new KedgeError(`Cannot set '${key}' without changing the rest of the file`, {
      position: { file },
      hint: 'Set it there yourself, or write the file with each key at the start of a line.',
    });
  }
  return edited;
}
