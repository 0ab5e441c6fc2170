// Sets keys in the text of a settings file, and leaves its comments and its other keys as they are.
import { isDeepStrictEqual } from 'node:util';
import { attempt } from '../../facts/read.ts';
import { KEYS } from '../../settings/keys.ts';
import { parseSettings, type Settings } from '../../settings/settings.ts';
import { readKeys } from '../../settings/values.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { dumpYaml } from '../../values/yaml/dump.ts';
import { loadYaml } from '../../values/yaml/load.ts';

export function entryFor(key: string, value: Value): string {
  const lone = Array.isArray(value) && value.length === 1 ? (value[0] ?? null) : value;
  return dumpYaml(new Dict([[key, lone]]), { width: -1 });
}

/**
 * An entry takes the place of the key's old one, or else of its commented example, or else goes
 * last.
 */
function withEntry(text: string, key: string, entry: string): string {
  const old = new RegExp(`^["']?${key}["']? *:.*\\n(?:(?:#.*\\n|\\n)*(?:[ \\t]|- ).*\\n)*`, 'm');
  const example = new RegExp(`^#${key}: .*\\n`, 'm');
  const place = [old, example].find((pattern) => pattern.test(text));
  return place ? text.replace(place, () => entry) : text + entry;
}

/** Each key by itself: one may need another that is yet to be set. */
function valuesIn(text: string, file: string): Partial<Settings> | undefined {
  const document = loadYaml(text, file, { duplicateKeys: 'error' }) ?? new Dict();
  const place = { name: 'the settings', position: { file } };
  return document instanceof Dict ? readKeys(KEYS, document, place) : undefined;
}

/** Undefined takes a key away. Gives the same text if it says all that already. */
export function withKeys(
  text: string,
  keys: ReadonlyMap<string, Value | undefined>,
  file: string,
): string {
  let edited = text;
  let settings = parseSettings(Buffer.from(text), file);
  for (const [key, value] of keys) {
    const entry = value === undefined ? '' : entryFor(key, value);
    const others = Object.entries(settings).filter(
      ([field]) => KEYS[field as keyof typeof KEYS].name !== key,
    );
    const wanted = { ...Object.fromEntries(others), ...valuesIn(entry, file) };
    if (isDeepStrictEqual(wanted, settings)) continue;
    edited = withEntry(edited.replace(/(?<=[^\n])$/, '\n'), key, entry);
    settings = wanted;
    if (
      isDeepStrictEqual(
        attempt(() => valuesIn(edited, file)),
        wanted,
      )
    )
      continue;
    throw new KedgeError(`Cannot set '${key}' without changing the rest of the file`, {
      position: { file },
      hint: 'Set it there yourself, or write the file with each key at the start of a line.',
    });
  }
  return edited;
}
