import * as fs from 'node:fs';
import type { PromiseFsClient } from 'isomorphic-git';
import { writeAtomically } from '../../host/durable.ts';

// The library looks for every object as a loose file first, and making an error for each miss is
// slow.
const MISSING = Object.assign(new Error('no such file'), { code: 'ENOENT' });

function asAsync<Args extends unknown[], Result>(
  call: (...args: Args) => Result,
): (...args: Args) => Promise<Result> {
  return async (...args) => call(...args);
}

/**
 * The file system as isomorphic-git sees it. The calls are synchronous, which reads objects six
 * times as fast. A file appears whole or not at all.
 */
export function fileSystem(): PromiseFsClient {
  return {
    promises: {
      readFile: asAsync((path: string | undefined, options?: { encoding?: BufferEncoding }) => {
        if (path === undefined || !fs.existsSync(path)) throw MISSING;
        return fs.readFileSync(path, options);
      }),
      writeFile: asAsync(writeAtomically),
      mkdir: asAsync((path: string) => fs.mkdirSync(path, { recursive: true })),
      unlink: asAsync(fs.unlinkSync),
      rmdir: asAsync(fs.rmdirSync),
      readdir: asAsync((path: string) => (fs.existsSync(path) ? fs.readdirSync(path) : [])),
      stat: asAsync(fs.statSync),
      lstat: asAsync(fs.lstatSync),
      readlink: asAsync(fs.readlinkSync),
      symlink: asAsync(fs.symlinkSync),
    },
  };
}
