import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { decodeBytes } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import { loadYaml } from '../../values/yaml/load.ts';

/** The variables in an opened sops file. No error quotes its text. */
export function loadSopsVariables(plain: Buffer, file: string): Dict {
  let data: Value | undefined;
  try {
    data = loadYaml(decodeBytes(plain)) ?? new Dict();
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
  }
  if (data instanceof Dict) return data;
  throw new KedgeError(`The sops file ${file} must hold one YAML or JSON dictionary of variables`);
}
