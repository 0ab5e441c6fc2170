import { lstatSync, readFileSync, statSync, type Stats } from 'node:fs';
import { errorCode } from '../values/errors.ts';
import { decodeBytes } from '../values/text.ts';

function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** What a path leads to, or undefined if nothing. */
export function statOf(path: string): Stats | undefined {
  return unlessMissing(() => statSync(path, { throwIfNoEntry: false }));
}

/** The path itself, even if it is a link. */
export function lstatOf(path: string): Stats | undefined {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }));
}

export function readBytes(path: string): Buffer | undefined {
  return unlessMissing(() => readFileSync(path));
}

/** A file's text, which `encodeText` turns back into the same bytes. Undefined if there is no such file. */
export function readText(path: string): string | undefined {
  const bytes = readBytes(path);
  return bytes && decodeBytes(bytes);
}
