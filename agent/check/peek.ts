import { attempt } from '../facts/read.ts';
import { loadYamlFile } from '../source/requirements/parse.ts';
import type { Value } from '../values/value.ts';

const known = new Map<string, Value | undefined>();

/**
 * The data of a file that may not be Ansible's at all. Undefined where it is absent or does not
 * parse.
 */
export function peekYaml(file: string): Value | undefined {
  if (!known.has(file))
    known.set(
      file,
      attempt(() => loadYamlFile(file)),
    );
  return known.get(file);
}
