import { readFileSync } from 'node:fs';
import { KedgeError, messageOf } from '../values/errors.ts';
import { rememberSecret } from '../values/secrets.ts';
import { decodeSource } from '../values/source-text.ts';

/** A password or token that has a file to itself. From now on it is masked. */
export function readSecretFile(path: string): string {
  let secret: string;
  try {
    secret = decodeSource(readFileSync(path), path).trim();
  } catch (error) {
    throw new KedgeError(`Cannot read the secret in ${path}: ${messageOf(error)}`);
  }
  if (secret === '')
    throw new KedgeError(`${path} is empty`, { hint: 'Write the secret into it, on one line.' });
  rememberSecret(secret);
  return secret;
}
