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

export interface Running {
  /** The exit code, or minus the number of the signal. It rejects if the program did not start. */
  readonly status: Promise<number>;
  readonly stdin: Writable | null | undefined;
  readonly stdout: Readable | null;
  readonly stderr: Readable | null;
  /** Ends the program and its descendants. */
  readonly kill: () => void;
}

export type Started = Pick<Running, 'status' | 'kill'>;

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

export async function resultOf(
  program: string,
  { status, stdin, stdout, stderr, kill }: Running,
  { input, timeoutMs, signal, mostOutput }: ProgramOptions,
): Promise<ProgramResult> {
  const output = new Output(kill, mostOutput);
  const collected = Promise.all([
    collect(stdout, (chunk) => output.add('stdout', chunk)),
    collect(stderr, (chunk) => output.add('stderr', chunk)),
  ]);
  const close = (): void => [stdin, stdout, stderr].forEach((stream) => stream?.destroy());
  const timeout = timeoutMs === undefined ? undefined : setTimeout(kill, timeoutMs);
  signal?.addEventListener('abort', kill);
  // A pipe, unlike a socket, cannot be shut down: its reader sees the end when it is closed.
  stdin?.on('error', () => {}).write(inputBytes(input) ?? '', () => stdin.destroy());
  let linger: NodeJS.Timeout | undefined;
  try {
    const rc = await status.finally(() => {
      clearTimeout(timeout);
      signal?.removeEventListener('abort', kill);
    });
    linger = setTimeout(close, LINGER_MS);
    await collected;
    return output.result(program, rc);
  } finally {
    clearTimeout(linger);
    close();
  }
}
