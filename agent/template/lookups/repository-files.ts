import { readFileSync } from 'node:fs';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { decodeSource } from '../../values/source-text.ts';
import { isVault } from '../../values/vault.ts';
import type { Scope } from '../scope.ts';
import { findInSearchPath } from '../search.ts';

/** Where commands run, and where relative paths that are not searched for start. */
export function playbookFolder({ searchPath }: Scope): string {
  return searchPath.at(-1) ?? process.cwd();
}

export function findOrFail(scope: Scope, folder: string, name: string, complaint: string): string {
  const { found, tried } = findInSearchPath(scope.searchPath, folder, name);
  if (found === undefined)
    throw new KedgeError(complaint, { hint: `Looked for ${tried.join(', ')}.` });
  return found;
}

/** A file's bytes, decrypted if it is a vault. */
export function readPlain({ site }: Scope, path: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new KedgeError(`Could not read ${path}: ${messageOf(error)}`, { cause: error });
  }
  return isVault(bytes) ? site.decrypt(decodeSource(bytes, path)) : bytes;
}
