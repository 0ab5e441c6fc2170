// What is left to isomorphic-git. Calling any of it loads that library.
import * as fs from 'node:fs';
import { relative } from 'node:path';
import { expandOid, indexPack, type PromiseFsClient } from 'isomorphic-git';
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
function fileSystem(): PromiseFsClient {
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

/** Writes the index of any pack, holding few of its objects at a time. Gives their ids. */
export async function indexPackFile(gitFolder: string, path: string): Promise<string[]> {
  const filepath = relative(gitFolder, path);
  return (await indexPack({ fs: fileSystem(), gitdir: gitFolder, dir: gitFolder, filepath })).oids;
}

/** A short id stays as it is, unless exactly one object's id begins with it. */
export function expandId(gitFolder: string, short: string): Promise<string> {
  return expandOid({ fs: fileSystem(), gitdir: gitFolder, oid: short }).catch(() => short);
}
