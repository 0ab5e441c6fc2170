import { getHashes } from 'node:crypto';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Task } from '../../kit/task.ts';
import { downloadBytes, fileNameOfUrl } from './download.ts';
import type { UrlOptions } from './url-options.ts';

export interface Checksum {
  /** By OpenSSL's name. */
  algorithm: string;
  digest: string;
}

const OPENSSL_NAMES: Record<string, string> = { blake2b: 'blake2b512', blake2s: 'blake2s256' };

/** Reads what sha256sum writes, with or without --tag, and a file that holds one digest alone. */
export function findInChecksumList(text: string, name: string): string | undefined {
  const lines = text.split('\n').map((line) => line.trim());
  const [only, ...more] = lines.filter(Boolean);
  if (only !== undefined && more.length === 0 && !/\s/.test(only)) return only;
  for (const line of lines) {
    const tagged = /^[\w-]+ ?\((.*)\) ?= (\w+)$/.exec(line);
    const [, digest, file] = tagged
      ? [line, tagged[2], tagged[1]]
      : (/^(\w+)\s+\*?(.*)$/.exec(line) ?? []);
    if (file?.replace(/^\.?\//, '') === name) return digest;
  }
  return undefined;
}

/** From ALGORITHM:DIGEST, or ALGORITHM:URL where the URL lists the digest of the file at `url`. */
export async function resolveChecksum(
  task: Task,
  given: string,
  url: string,
  options: UrlOptions,
): Promise<Checksum> {
  const [, name, value] = /^([^:]*):(.*)$/s.exec(given) ?? [];
  if (name === undefined || value === undefined) {
    throw new ModuleFailure('The checksum parameter has to be in format <algorithm>:<checksum>');
  }
  const algorithm = OPENSSL_NAMES[name] ?? name.toLowerCase().replace('_', '-');
  if (!getHashes().includes(algorithm))
    throw new ModuleFailure(`Could not hash with the unknown algorithm '${name}'`);
  const file = fileNameOfUrl(url);
  const listed = /^(https?|ftp|file):\/\//.test(value);
  const text = listed
    ? findInChecksumList((await downloadBytes(task, value, options)).toString(), file)
    : value;
  if (text === undefined)
    throw new ModuleFailure(`Unable to find a checksum for file '${file}' in '${value}'`);
  const digest = text.replace(/\W+/g, '').toLowerCase();
  if (!/^[0-9a-f]+$/.test(digest)) throw new ModuleFailure('The checksum format is invalid');
  return { algorithm, digest };
}
