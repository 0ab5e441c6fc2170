// Runs the programs that a playbook asks for. Unlike those that kedge knows, they may open their
// standard streams by name, and there may be hundreds of them.
import { spawn, type StdioOptions } from 'node:child_process';
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { launch } from './launcher.ts';
import { closePipes, openPipe, reusePipes, takePipes, type Pipes } from './pipes.ts';
import { findProgram, runProgram, runProgramSync } from './programs.ts';
import type { ProgramOptions, ProgramResult, SyncOptions } from './programs.ts';
import { resultOfStreams, statusOfChild, type Started } from './running-program.ts';

function release(pipes: Pipes, isUnused: boolean): void {
  if (isUnused) reusePipes(pipes);
  else closePipes(pipes);
}

export async function runTaskProgram(
  argv: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  return (await launch(argv, options)) ?? runAsOwnChild(argv, options);
}

/** Where there is no launcher. */
export async function runAsOwnChild(
  argv: readonly string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  options.signal?.throwIfAborted();
  const pipes = takePipes();
  if (!pipes) return runProgram(argv, options);
  const input = options.input === undefined ? undefined : openPipe(pipes.stdin);
  const output = openPipe(pipes.stdout);
  const errors = openPipe(pipes.stderr);
  const stdin = input && new Socket({ fd: input.write, readable: false });
  const stdout = new Socket({ fd: output.read, writable: false });
  const stderr = new Socket({ fd: errors.read, writable: false });
  const [program = '', ...args] = argv;
  const { cwd, env } = options;
  let started: Started;
  try {
    const stdio: StdioOptions = [input?.read ?? 'ignore', output.write, errors.write];
    started = statusOfChild(program, spawn(program, args, { cwd, env, stdio }));
  } catch (error) {
    started = { status: Promise.reject(error), kill: () => {} };
  }
  if (input) closeSync(input.read);
  [output.write, errors.write].forEach(closeSync);
  try {
    return await resultOfStreams(program, started, { stdin, stdout, stderr }, options);
  } finally {
    // A daemon that the program has left may hold a pipe, and must not reach the next program's.
    release(pipes, !input && stdout.readableEnded && stderr.readableEnded);
  }
}

/**
 * Two `cat`s carry the pipes' content to the sockets. The program takes the shell's place, so that
 * its exit status and a timeout are its own.
 */
const THROUGH_PIPES = `exec 5</proc/self/fd/3 6</proc/self/fd/4 7>/proc/self/fd/3 8>/proc/self/fd/4
("$0" <&5 7>&- 8>&- &)
("$0" <&6 >&2 7>&- 8>&- &)
exec "$@" >&7 2>&8 3<&- 4<&- 5<&- 6<&- 7>&- 8>&-`;

/** For a script of the repository, where the caller cannot wait on a promise. */
export function runScriptSync(argv: readonly string[], options: SyncOptions = {}): ProgramResult {
  const cat = findProgram('cat');
  // Run without the shell, a script that cannot start gives the proper error.
  const pipes = cat !== undefined && findProgram(argv[0] ?? '') ? takePipes() : undefined;
  if (!pipes || cat === undefined) return runProgramSync(argv, options);
  const end = process.uptime() + (options.timeoutMs ?? Infinity) / 1000;
  let isUnused = false;
  try {
    const descriptors = [pipes.stdout, pipes.stderr];
    const result = runProgramSync(['/bin/sh', '-c', THROUGH_PIPES, cat, ...argv], {
      ...options,
      descriptors,
    });
    // After a timeout, what the script has started may still be writing.
    isUnused = process.uptime() < end;
    return result;
  } finally {
    release(pipes, isUnused);
  }
}
