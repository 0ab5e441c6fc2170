// From a program that has been started to its result.
import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { encodeText } from '../values/text.ts';
import { Output } from './output.ts';
import { killTree } from './process-tree.ts';
import type { ProgramOptions, ProgramResult } from './programs.ts';

/** How long to wait for more output after a program has ended, while its daemon holds the pipes. */
const LINGER_MS = 1000;

export type Listener = (stream: 'stdout' | 'stderr', chunk: Buffer) => void;

export interface Running {
  /** The exit code, or minus the number of the signal. It rejects if the program did not start. */
  readonly status: Promise<number>;
  /** Its output has ended. */
  readonly done: Promise<unknown>;
  /** Ends the program and its descendants. */
  readonly kill: () => void;
  /** Lets go of its streams. */
  readonly close: () => void;
}

export type Started = Pick<Running, 'status' | 'kill'>;

interface Streams {
  readonly stdin: Writable | null | undefined;
  readonly stdout: Readable | null;
  readonly stderr: Readable | null;
}

/** The program could not be started at all. */
export class LaunchError extends KedgeError {
  readonly code: string | undefined;
  constructor(program: string, cause: unknown) {
    const reasons: Record<string, string> = {
      ENOENT: 'No such file or directory',
      EACCES: 'Permission denied',
    };
    const reason = reasons[errorCode(cause) ?? ''] ?? messageOf(cause);
    super(`Cannot run '${program}': ${reason}`, { cause });
    this.code = errorCode(cause);
  }
}

export function exitStatus(code: number | null, signal: NodeJS.Signals | null): number {
  return code ?? -constants.signals[signal ?? 'SIGKILL'];
}

export function inputBytes(input: string | Buffer | undefined): Buffer | undefined {
  return typeof input === 'string' ? encodeText(input) : input;
}

export function statusOfChild(program: string, child: ChildProcess): Started {
  return {
    status: new Promise((resolve, reject) => {
      child.on('error', (error) => reject(new LaunchError(program, error)));
      child.on('exit', (code, signal) => resolve(exitStatus(code, signal)));
    }),
    kill() {
      if (child.pid !== undefined) killTree(child.pid);
    },
  };
}

function collect(stream: Readable | null, add: (chunk: Buffer) => void): Promise<unknown> {
  return new Promise((resolve) => {
    if (!stream) return resolve(undefined);
    stream.on('data', add).on('end', resolve).on('close', resolve).on('error', resolve);
  });
}

/** For a program whose streams this process holds. */
export function resultOfStreams(
  program: string,
  started: Started,
  { stdin, stdout, stderr }: Streams,
  options: ProgramOptions,
): Promise<ProgramResult> {
  // A pipe, unlike a socket, cannot be shut down: its reader sees the end when it is closed.
  stdin?.on('error', () => {}).write(inputBytes(options.input) ?? '', () => stdin.destroy());
  const attend = (listen: Listener): Running => ({
    ...started,
    done: Promise.all([
      collect(stdout, (chunk) => listen('stdout', chunk)),
      collect(stderr, (chunk) => listen('stderr', chunk)),
    ]),
    close: () => [stdin, stdout, stderr].forEach((stream) => stream?.destroy()),
  });
  return resultOf(program, attend, options);
}

export async function resultOf(
  program: string,
  attend: (listen: Listener) => Running,
  { timeoutMs, signal, mostOutput }: ProgramOptions,
): Promise<ProgramResult> {
  const output = new Output(() => kill(), mostOutput);
  const { status, done, kill, close } = attend((stream, chunk) => output.add(stream, chunk));
  const timeout = timeoutMs === undefined ? undefined : setTimeout(kill, timeoutMs);
  signal?.addEventListener('abort', kill);
  let linger: NodeJS.Timeout | undefined;
  try {
    const rc = await status.finally(() => {
      clearTimeout(timeout);
      signal?.removeEventListener('abort', kill);
    });
    linger = setTimeout(close, LINGER_MS);
    await done;
    return output.result(program, rc);
  } finally {
    clearTimeout(linger);
    close();
  }
}
