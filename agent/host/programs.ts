import { spawn, spawnSync, type StdioOptions } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, KedgeError } from '../values/errors.ts';
import { decodeBytes } from '../values/text.ts';
import { MOST_OUTPUT, OutputError } from './output.ts';
import { exitStatus, inputBytes, LaunchError } from './running-program.ts';
import { resultOfStreams, statusOfChild } from './running-program.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface ProgramOptions {
  cwd?: string;
  env?: Environment;
  input?: string | Buffer;
  timeoutMs?: number;
  /** In bytes. A program that prints more is an error. */
  mostOutput?: number;
  /** Ends the program and its descendants. */
  signal?: AbortSignal;
}

export interface SyncOptions extends Omit<ProgramOptions, 'signal'> {
  /** Whom root runs it as. */
  account?: { uid: number; gid: number };
  /** It gets these as 3, 4 and so on. */
  descriptors?: readonly number[];
}

export interface ProgramResult {
  /** The exit code, or minus the number of the signal that ended it. */
  rc: number;
  stdout: string;
  stderr: string;
}

/** For a program whose messages are parsed. */
export const IN_ENGLISH: Environment = { LC_ALL: 'C.UTF-8', LANGUAGE: '' };

const SYSTEM_FOLDERS = ['/sbin', '/usr/sbin', '/usr/local/sbin'];

export function isExecutable(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Looks on the PATH, and in the sbin folders that an ordinary user's PATH lacks. */
export function findProgram(name: string, env: Environment = process.env): string | undefined {
  if (name.includes('/')) return isExecutable(name) ? name : undefined;
  const folders = [...(env.PATH ?? '/usr/bin:/bin').split(':'), ...SYSTEM_FOLDERS];
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

export function requireProgram(name: string, env: Environment = process.env): string {
  const path = findProgram(name, env);
  if (path !== undefined) return path;
  throw new KedgeError(`Failed to find required executable "${name}" in paths: ${env.PATH}`);
}

/** For a program that kedge knows. One that a playbook names goes through task-programs.ts. */
export async function runProgram(
  argv: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  const [program = '', ...args] = argv;
  const { cwd, env, input, signal } = options;
  signal?.throwIfAborted();
  const stdio: StdioOptions = [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'];
  const child = spawn(program, args, { cwd, env, stdio });
  return resultOfStreams(program, statusOfChild(program, child), child, options);
}

/** For callers that cannot wait on a promise: templates, lookups and facts. */
export function runProgramSync(argv: readonly string[], options: SyncOptions = {}): ProgramResult {
  const [program = '', ...args] = argv;
  const { cwd, env, timeoutMs: timeout, mostOutput = MOST_OUTPUT } = options;
  const input = inputBytes(options.input);
  const stdin = input === undefined ? 'ignore' : 'pipe';
  const done = spawnSync(program, args, {
    cwd,
    env,
    input,
    timeout,
    uid: options.account?.uid,
    gid: options.account?.gid,
    stdio: [stdin, 'pipe', 'pipe', ...(options.descriptors ?? [])],
    killSignal: 'SIGKILL',
    maxBuffer: mostOutput,
  });
  if (errorCode(done.error) === 'ENOBUFS')
    throw new OutputError(program, mostOutput, exitStatus(done.status, done.signal));
  if (done.error && done.status === null && done.signal === null)
    throw new LaunchError(program, done.error);
  return {
    rc: exitStatus(done.status, done.signal),
    stdout: decodeBytes(done.stdout),
    stderr: decodeBytes(done.stderr),
  };
}

/** The Node and the file that this kedge runs from. */
export function ownCommand(): [string, string] {
  return [process.execPath, require.main?.filename ?? ''];
}

/** The command line that runs one of kedge's own internal commands in a new process. */
export function internalCommand(name: string, ...args: string[]): string[] {
  return [...ownCommand(), '--internal', name, ...args];
}
