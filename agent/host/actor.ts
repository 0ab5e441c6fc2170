import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import * as fs from 'node:fs';
import { systemPath } from './files.ts';
import { IN_ENGLISH, requireProgram } from './programs.ts';
import { runTaskProgram } from './task-programs.ts';
import type { ProgramOptions, ProgramResult } from './programs.ts';

/**
 * The right to change the host. A module gets one only in the `perform` of an action that it has
 * yielded: so never in check mode, and never before the run has stored what it must. A `Task` can
 * only observe.
 */
export class Actor {
  /** `defaults` are the task's environment and deadline. */
  constructor(private readonly defaults: ProgramOptions) {}

  /** Runs a program. Its messages are in English, to be parsed. */
  run(
    [name = '', ...args]: readonly string[],
    options: ProgramOptions = {},
  ): Promise<ProgramResult> {
    const { defaults } = this;
    const env = { ...defaults.env, ...IN_ENGLISH, ...options.env };
    return runTaskProgram([requireProgram(name, defaults.env), ...args], {
      ...defaults,
      ...options,
      env,
    });
  }

  /** Starts a program to talk to. The caller ends it when the task's time is up. */
  start(
    [name = '', ...args]: readonly string[],
    { cwd, env }: ProgramOptions,
  ): ChildProcessWithoutNullStreams {
    const { defaults } = this;
    return spawn(requireProgram(name, defaults.env), args, {
      cwd,
      env: { ...defaults.env, ...env },
    });
  }

  /**
   * For a program's own bookkeeping. A file that the task manages is a step of its own, with diff
   * and undo.
   */
  writeFile(
    path: string,
    content: string | Buffer,
    options: { mode?: number; flag?: 'wx' } = {},
  ): void {
    fs.writeFileSync(systemPath(path), content, options);
  }

  /** With the folders on the way to it. */
  makeFolder(path: string): void {
    fs.mkdirSync(systemPath(path), { recursive: true });
  }

  touch(path: string): void {
    const now = new Date();
    fs.utimesSync(systemPath(path), now, now);
  }

  rename(from: string, to: string): void {
    fs.renameSync(systemPath(from), systemPath(to));
  }

  /** A file or a whole tree, if it is there. */
  remove(path: string): void {
    fs.rmSync(systemPath(path), { recursive: true, force: true });
  }

  removeEmptyFolder(path: string): void {
    fs.rmdirSync(systemPath(path));
  }
}
