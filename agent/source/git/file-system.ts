import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import type { PromiseFsClient } from 'isomorphic-git';
import { writeAtomically } from '../../host/durable.ts';

// The library looks for every object as a loose file first, and making an error for each miss is slow.
const MISSING = Object.assign(new Error('no such file'), { code: 'ENOENT' });

function checkPack(pack: Uint8Array): void {
  const digest = createHash('sha1').update(pack.subarray(0, -20)).digest();
  if (!digest.equals(pack.subarray(-20))) throw new Error('the objects arrived damaged');
}

function promised<Args extends unknown[], Result>(call: (...args: Args) => Result): (...args: Args) => Promise<Result> {
  return async (...args) => call(...args);
}

/**
 * The file system as isomorphic-git sees it. The calls are synchronous, which reads objects six times as fast.
 * A file appears whole or not at all. The library may not write refs, which it would do before their objects are there.
 */
export function fileSystemFor(gitFolder: string): PromiseFsClient {
  const isRef = (path: string): boolean => path.startsWith(join(gitFolder, 'refs/'));
  return {
    promises: {
      readFile: promised((path: string | undefined, options?: { encoding?: BufferEncoding }) => {
        if (path === undefined || !fs.existsSync(path)) throw MISSING;
        return fs.readFileSync(path, options);
      }),
      writeFile: promised((path: string, data: string | Uint8Array) => {
        if (path.endsWith('.pack')) checkPack(data as Uint8Array);
        if (!isRef(path)) writeAtomically(path, data);
      }),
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
