// Node gives a program sockets for its standard streams, and a socket cannot be opened by name. So
// `echo error > /dev/stderr`, which scripts are full of, would fail. These are real pipes.
import { closeSync, constants, openSync, readlinkSync } from 'node:fs';
import { runProgramSync } from './programs.ts';

/** Holds a file without opening it, so that it counts as neither a reader nor a writer. */
const O_PATH = 0o10000000;

const STREAMS = ['stdin', 'stdout', 'stderr'] as const;

/** Descriptors that hold three pipes. One program at a time uses them. */
export type Pipes = Readonly<Record<(typeof STREAMS)[number], number>>;

export interface PipeEnds {
  readonly read: number;
  readonly write: number;
}

const idle: Pipes[] = [];

/**
 * Node has no call that makes a pipe, so a shell makes three and leaves them with a process that
 * waits. Named pipes would not do: to open one whose other end has gone blocks for ever.
 */
const MAKE_PIPES = `: | { exec 3<&0; : | { exec 4<&0; : | { exec 5<&0
  sleep 60 >/dev/null 2>&1 & echo $!
}; }; }`;

function holdPipesOf(pid: number): Pipes {
  const hold = (descriptor: number): number => openSync(`/proc/${pid}/fd/${descriptor}`, O_PATH);
  try {
    return { stdin: hold(3), stdout: hold(4), stderr: hold(5) };
  } finally {
    process.kill(pid, 'SIGKILL');
  }
}

function makePipes(): Pipes | undefined {
  try {
    // In a chroot, /proc may be absent, or have another namespace's numbers.
    if (readlinkSync('/proc/self') !== String(process.pid)) return undefined;
    const env = { PATH: `/usr/bin:/bin:${process.env.PATH}` };
    const pid = Number(runProgramSync(['/bin/sh', '-c', MAKE_PIPES], { env }).stdout);
    return pid > 1 ? holdPipesOf(pid) : undefined;
  } catch {
    return undefined;
  }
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
