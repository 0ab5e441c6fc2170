// Node gives a program sockets for its standard streams, and a socket cannot be opened by name. So
// `echo error > /dev/stderr`, which scripts are full of, would fail. These are real pipes.
import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, runProgramSync } from './programs.ts';
import { removeScratch, scratchFolder } from './temporary.ts';

/** Holds a file without opening it, so that it counts as neither a reader nor a writer. */
const O_PATH = 0o10000000;

const STREAMS = ['stdin', 'stdout', 'stderr'] as const;

/** Three named pipes that have lost their names. One program at a time uses them. */
export type Pipes = Readonly<Record<(typeof STREAMS)[number], number>>;

export interface PipeEnds {
  readonly read: number;
  readonly write: number;
}

const idle: Pipes[] = [];

function makePipesIn(mkfifo: string, folder: string): Pipes | undefined {
  const paths = STREAMS.map((name) => join(folder, name));
  if (runProgramSync([mkfifo, '-m', '600', ...paths]).rc !== 0) return undefined;
  const hold = (name: string): number => openSync(join(folder, name), O_PATH);
  return { stdin: hold('stdin'), stdout: hold('stdout'), stderr: hold('stderr') };
}

function makePipes(): Pipes | undefined {
  const mkfifo = findProgram('mkfifo', { PATH: '/usr/bin:/bin' }) ?? findProgram('mkfifo');
  if (mkfifo === undefined || !existsSync('/proc/self/fd')) return undefined;
  // /dev/shm is still there when /tmp is full or read-only, and no task unmounts it for a moment.
  for (const parent of ['/dev/shm', undefined]) {
    let folder: string | undefined;
    try {
      folder = scratchFolder(parent);
      const pipes = makePipesIn(mkfifo, folder);
      if (pipes) return pipes;
    } catch {
      // The next place may do.
    } finally {
      if (folder !== undefined) removeScratch(folder);
    }
  }
  return undefined;
}

/** Undefined where none can be made. Give them back with `reusePipes` or `closePipes`. */
export function takePipes(): Pipes | undefined {
  return idle.pop() ?? makePipes();
}

/** Only for pipes that no process has open any more. */
export function reusePipes(pipes: Pipes): void {
  idle.push(pipes);
}

export function closePipes(pipes: Pipes): void {
  for (const name of STREAMS) closeSync(pipes[name]);
}

/** A program gets its end in blocking mode: Node sees to that. */
export function openPipe(held: number): PipeEnds {
  const path = `/proc/self/fd/${held}`;
  const read = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return { read, write: openSync(path, constants.O_WRONLY | constants.O_NONBLOCK) };
}
