import { spawn, spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { constants as system } from 'node:os';
import { join } from 'node:path';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { decodeBytes, encodeText } from '../values/text.ts';
import { MOST_OUTPUT, Output, OutputError } from './output.ts';
import { killTree } from './process-tree.ts';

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

interface SyncOptions extends Omit<ProgramOptions, 'signal'> {
  /** Whom root runs it as. */
  account?: { uid: number; gid: number };
}

export interface ProgramResult {
  /** The exit code, or minus the number of the signal that ended it. */
  rc: number;
  stdout: string;
  stderr: string;
}

/** The program could not be started at all. */
export class LaunchError extends KedgeError {
  readonly code: string | undefined;
  constructor(program: string, cause: unknown) {
    const reasons: Record<string, string> = {
      ENOENT: 'No such file or directory',
      EACCES: 'Permission denied',
    };
    super(`Cannot run '${program}': ${reasons[errorCode(cause) ?? ''] ?? messageOf(cause)}`, {
      cause,
    });
    this.code = errorCode(cause);
  }
}

/** For a program whose messages are parsed. */
export const IN_ENGLISH: Environment = { LC_ALL: 'C.UTF-8', LANGUAGE: '' };

const SYSTEM_FOLDERS = ['/sbin', '/usr/sbin', '/usr/local/sbin'];
/** How long to wait for more output after a program has ended, while a daemon that it started holds its pipes. */
const LINGER_MS = 1000;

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

function exitStatus(code: number | null, signal: NodeJS.Signals | null): number {
  return code ?? -system.signals[signal ?? 'SIGKILL'];
}

function inputBytes(input: string | Buffer | undefined): Buffer | undefined {
  return typeof input === 'string' ? encodeText(input) : input;
}

export function runProgram(
  argv: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  const [program = '', ...args] = argv;
  const { cwd, env, input, timeoutMs, signal } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stdin = input === undefined ? 'ignore' : 'pipe';
    const child = spawn(program, args, { cwd, env, stdio: [stdin, 'pipe', 'pipe'] });
    const kill = (): void => {
      if (child.pid !== undefined) killTree(child.pid);
    };
    const output = new Output(kill, options.mostOutput);
    child.stdout?.on('data', (chunk: Buffer) => output.add('stdout', chunk));
    child.stderr?.on('data', (chunk: Buffer) => output.add('stderr', chunk));
    let timer = timeoutMs === undefined ? undefined : setTimeout(kill, timeoutMs);
    signal?.addEventListener('abort', kill);
    child.stdin?.on('error', () => {}).end(inputBytes(input));
    child.on('error', (error) => reject(new LaunchError(program, error)));
    child.on('exit', () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', kill);
      timer = setTimeout(
        () => [child.stdout, child.stderr].forEach((stream) => stream?.destroy()),
        LINGER_MS,
      );
    });
    child.on('close', (code, signalName) => {
      clearTimeout(timer);
      try {
        resolve(output.result(program, exitStatus(code, signalName)));
      } catch (error) {
        reject(error);
      }
    });
  });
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
    stdio: [stdin, 'pipe', 'pipe'],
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
