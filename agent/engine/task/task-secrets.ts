import type { Module } from '../../modules/kit/module.ts';
import type { Options } from '../../modules/kit/options.ts';
import { spellingsOf } from '../../modules/kit/validate.ts';
import { Dict } from '../../values/dict.ts';
import { oncePer } from '../../values/once.ts';
import { str } from '../../values/repr.ts';
import { MASK, rememberSecret } from '../../values/secrets.ts';
import type { Value } from '../../values/value.ts';

/** These say where a secret goes, not what it is. Masking them would blot out the reports of other tasks. */
const PUBLIC_OPTIONS = new Set('name path dest src file dir owner group groups user shell home validate'.split(' '));
const SECRET_FIELDS = ['stdout', 'content', 'json'];

/** Notes what a `no_log` task was given and found, so that it is masked where another task shows it. */
export function rememberTaskSecrets({ options }: Module, args: Dict, result: Dict): void {
  for (const [key, value] of args) {
    const option = options[spellingsOf(options).get(str(key)) ?? ''];
    const isPublic =
      option && (PUBLIC_OPTIONS.has(str(key)) || option.choices || ['path', 'mode'].includes(option.type));
    if (!isPublic) rememberSecret(value);
  }
  for (const field of SECRET_FIELDS) rememberSecret(result.get(field) ?? null);
}

function masked(value: Value, secrets: readonly string[]): Value {
  if (Array.isArray(value)) return value.map((item) => masked(item, secrets));
  if (value instanceof Dict) return new Dict(value.entries().map(([key, item]) => [key, masked(item, secrets)]));
  if (typeof value !== 'string') return value;
  if (secrets.includes(value)) return 'VALUE_SPECIFIED_IN_NO_LOG_PARAMETER';
  return secrets.reduce((text, secret) => text.replaceAll(secret, MASK), value);
}

const hasSecrets = oncePer((options: Options) => Object.values(options).some((option) => option.secret));

/** A result without the values of the module's `secret` options. */
export function maskSecretOptions({ options }: Module, args: Dict, result: Dict): Dict {
  if (!hasSecrets(options)) return result;
  const secrets = args
    .entries()
    .filter(
      ([key, value]) => value !== null && value !== '' && options[spellingsOf(options).get(str(key)) ?? '']?.secret,
    )
    .map(([, value]) => str(value));
  return secrets.length > 0 ? (masked(result, secrets) as Dict) : result;
}
