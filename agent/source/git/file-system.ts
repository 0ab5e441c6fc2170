import * as fs from 'node:fs';
import type { PromiseFsClient } from 'isomorphic-git';
import { writeAtomically } from '../../host/durable.ts';

// The library looks for every object as a loose file first, and making an error for each miss is slow.
const MISSING = Object.assign(new Error('no such file'), { code: 'ENOENT' });

function promised<Args extends unknown[], Result>(
  call: (...args: Args) => Result,
): (...args: Args) => Promise<Result> {
  return async (...args) => call(...args);
}

/**
 * The file system as isomorphic-git sees it. The calls are synchronous, which reads objects six times as fast.
 * A file appears whole or not at all.
 */
export function fileSystem(): PromiseFsClient {
  return {
    promises: {
      readFile: promised((path: string | undefined, options?: { encoding?: BufferEncoding }) => {
        if (path === undefined || !fs.existsSync(path)) throw MISSING;
        return fs.readFileSync(path, options);
      }),
      writeFile: promised(writeAtomically),
      mkdir: promised((path: string) => fs.mkdirSync(path, { recursive: true })),
      unlink: promised(fs.unlinkSync),
      rmdir: promised(fs.rmdirSync),
      readdir: promised((path: string) => (fs.existsSync(path) ? fs.readdirSync(path) : [])),
      stat: promised(fs.statSync),
      lstat: promised(fs.lstatSync),
      readlink: promised(fs.readlinkSync),
      symlink: promised(fs.symlinkSync),
    },
  };
}
