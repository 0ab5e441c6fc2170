// A module may write in a scratch folder while it plans. Each of these refuses any other path.
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isScratch } from './temporary.ts';

function checked(path: string): string {
  if (!isScratch(resolve(path))) throw new Error(`${path} is not in a scratch folder`);
  return path;
}

export function writeScratch(path: string, content: string | Buffer, mode?: number): void {
  fs.writeFileSync(checked(path), content, { mode });
}

export function appendScratch(path: string, content: string | Buffer): void {
  fs.appendFileSync(checked(path), content);
}

/** Returns a descriptor for writing. */
export function openScratch(path: string, flags: 'w' | 'wx' = 'w'): number {
  return fs.openSync(checked(path), flags);
}

export function streamToScratch(path: string): fs.WriteStream {
  return fs.createWriteStream(checked(path));
}

export function makeScratchSubfolder(path: string): void {
  fs.mkdirSync(checked(path), { recursive: true });
}

/** Makes the folders on the way too. Without a `mode`, the copy has that of the original. */
export function copyToScratch(from: string, path: string, mode?: number): void {
  fs.mkdirSync(dirname(checked(path)), { recursive: true });
  fs.copyFileSync(from, path);
  if (mode !== undefined) fs.chmodSync(path, mode);
}

export function linkInScratch(target: string, path: string): void {
  fs.symlinkSync(target, checked(path));
}
