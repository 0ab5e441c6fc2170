import { Templar } from '../../agent/template/templar.ts';
import type { Dict } from '../../agent/values/dict.ts';
import { str } from '../../agent/values/repr.ts';
import type { Value } from '../../agent/values/value.ts';

interface Surroundings {
  folder?: string;
  settings?: Record<string, Value>;
  warnings?: string[];
}

/** A Templar over some unrendered variables. Its vault "decrypts" text by reversing it. */
export function templarFor(
  variables: Dict,
  { folder = '/nonexistent', settings = {}, warnings = [] }: Surroundings = {},
) {
  return new Templar({
    variable: (name) => variables.get(name),
    variableNames: () => variables.keys().map(str),
    searchPath: [folder],
    site: {
      setting: (name) => settings[name],
      decrypt: (text) => Buffer.from(text).reverse(),
      matchHosts: () => [],
      warn: (message) => void warnings.push(message),
    },
  });
}
