import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { KedgeError } from '../values/errors.ts';
import { splitShellWords } from '../values/shell-words.ts';
import type { Attributes, Change, WriteChange } from './changes.ts';
import { lstatOf } from './files.ts';
import { runProgram, type ProgramOptions, type ProgramResult } from './programs.ts';

export interface Outcome {
  program?: ProgramResult;
  backupFile?: string;
}

/** Makes one change to the machine. */
export async function carryOut(change: Change, programOptions: ProgramOptions): Promise<Outcome> {
  switch (change.kind) {
    case 'command':
      return { program: await runProgram(change.argv, change.options) };
    case 'action':
      await change.perform();
      return {};
    case 'write':
      return write(change, programOptions);
    case 'remove': {
      const backupFile = change.backup ? backUp(change.path) : undefined;
      fs.rmSync(change.path, { recursive: true });
      return { backupFile };
    }
    case 'directory':
      fs.mkdirSync(change.path, { mode: change.attributes.mode });
      break;
    case 'link': {
      const temporary = siblingOf(change.path);
      (change.hard ? fs.linkSync : fs.symlinkSync)(change.target, temporary);
      fs.renameSync(temporary, change.path);
      break;
    }
    case 'attributes':
      break;
  }
  setAttributes(change.path, change.attributes);
  return {};
}

function siblingOf(path: string): string {
  return join(dirname(path), `.kedge-${process.pid}-${basename(path).slice(-100)}`);
}

function setAttributes(path: string, { mode, uid, gid, atime, mtime }: Attributes): void {
  const info = fs.lstatSync(path);
  if (uid !== undefined || gid !== undefined) fs.lchownSync(path, uid ?? -1, gid ?? -1);
  if (mode !== undefined && !info.isSymbolicLink()) fs.chmodSync(path, mode);
  if ((atime ?? mtime) !== undefined) fs.lutimesSync(path, atime ?? info.atime, mtime ?? info.mtime);
}

function backUp(path: string): string {
  const backupFile = `${path}.${process.pid}.${new Date().toISOString().slice(0, 19).replace('T', '@')}~`;
  fs.copyFileSync(path, backupFile);
  return backupFile;
}

async function write(change: WriteChange, programOptions: ProgramOptions): Promise<Outcome> {
  const { path, content } = change;
  const old = lstatOf(path);
  const temporary = siblingOf(path);
  try {
    const bytes = Buffer.isBuffer(content) ? content : fs.readFileSync(content.from);
    fs.writeFileSync(temporary, bytes, { flag: 'wx', mode: change.attributes.mode ?? old?.mode, flush: true });
    if (old?.isFile()) setAttributes(temporary, { mode: old.mode & 0o7777, uid: old.uid, gid: old.gid });
    setAttributes(temporary, change.attributes);
    if (change.validate !== undefined) {
      const argv = splitShellWords(change.validate).map((word) => word.replace('%s', () => temporary));
      const { rc, stderr } = await runProgram(argv, programOptions);
      if (rc !== 0) throw new KedgeError(`failed to validate: rc:${rc} error:${stderr}`);
    }
    const backupFile = change.backup && old ? backUp(path) : undefined;
    fs.renameSync(temporary, path);
    return { backupFile };
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}
