import { openSync } from 'node:fs';
import { systemPath } from './files.ts';

/** For modules, which may not call `openSync`, since that can also write. */
export function openToRead(path: string): number {
  return openSync(systemPath(path), 'r');
}
