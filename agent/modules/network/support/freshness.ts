import { statOf } from '../../../host/files.ts';

/**
 * The header that asks for a response only if it is newer than this file. None if there is no such
 * file.
 */
export function unlessUnmodified(path: string): Record<string, string | undefined> {
  const info = statOf(path);
  return { 'If-Modified-Since': info?.isFile() ? info.mtime.toUTCString() : undefined };
}

export const NO_CACHE = { 'Cache-Control': 'no-cache' };
