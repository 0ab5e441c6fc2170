import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { readBytes, statOf } from '../host/files.ts';
import { MOST_OUTPUT, OutputError } from '../host/output.ts';
import { killTree } from '../host/process-tree.ts';
import type { Environment, ProgramOptions, ProgramResult } from '../host/programs.ts';
import { LaunchError } from '../host/running-program.ts';
import { toDict } from '../values/convert.ts';
import type { Dict } from '../values/dict.ts';
import { dumpJson } from '../values/json.ts';
import { decodeBytes } from '../values/text.ts';
import { moduleServerProgram } from './sources.ts';

/** One run of a module that is built on AnsibleModule. */
export interface ModuleRun {
  /** The interpreter, with its flags. */
  python: readonly string[];
  /** The folder that holds the `ansible` package. */
  ansible: string;
  path: string;
  qualified: string | undefined;
  collections: readonly string[];
  moduleUtils: readonly string[];
  args: Dict;
  /** A private folder, for the module's output. */
  folder: string;
}

/** With neither field, the server has ended. */
interface Answer {
  rc?: number;
  /** A task has changed what Python can import, so the server ran nothing and has ended. */
  isStale?: boolean;
}

const ANSWER = /^kedge:(.*)\n/m;
/** Each holds about 20 MB. */
const MOST_IDLE = 3;

/** A Python process that has imported ansible-core's module_utils, and forks for each module. */
class ModuleServer {
  complaints = '';
  hasEnded = false;
  private readonly child: ChildProcessWithoutNullStreams;
  private output = '';
  private waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;

  constructor(
    readonly key: string,
    { python: [program = '', ...flags], ansible }: ModuleRun,
    env: Environment | undefined,
  ) {
    this.child = spawn(program, [...flags, '-c', moduleServerProgram(), ansible], { env });
    this.child.stdin.on('error', () => {});
    this.child.stdout.on('data', (chunk: Buffer) => this.hear(chunk));
    this.child.stderr.on('data', (chunk: Buffer) => (this.complaints += decodeBytes(chunk)));
    this.child.on('error', (error) => this.waiting?.reject(new LaunchError(program, error)));
    this.child.on('close', () => {
      this.hasEnded = true;
      this.waiting?.resolve({});
    });
  }

  async ask(request: string, signal: AbortSignal | undefined): Promise<Answer> {
    const kill = (): void => {
      if (this.child.pid !== undefined) killTree(this.child.pid);
    };
    signal?.addEventListener('abort', kill);
    this.keepKedgeAlive(true);
    try {
      return await new Promise<Answer>((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.child.stdin.write(`${request}\n`);
      });
    } finally {
      signal?.removeEventListener('abort', kill);
      this.keepKedgeAlive(false);
    }
  }

  /** For an idle one. What its modules left running goes on. */
  stop(): void {
    this.child.kill('SIGKILL');
  }

  private hear(chunk: Buffer): void {
    this.output += chunk.toString();
    const line = ANSWER.exec(this.output)?.[1];
    if (line === undefined) return;
    this.output = '';
    this.waiting?.resolve(JSON.parse(line) as Answer);
  }

  private keepKedgeAlive(isBusy: boolean): void {
    const { child } = this;
    const pipes = [child.stdin, child.stdout, child.stderr] as Socket[];
    for (const handle of [child, ...pipes]) {
      if (isBusy) handle.ref();
      else handle.unref();
    }
  }
}

/** The one that was used longest ago comes first. */
const idle: ModuleServer[] = [];

// usermod and userdel refuse an account that has a process, so those of a worker end with it.
process.once('exit', () => idle.forEach((server) => server.stop()));

function takeIdle(key: string): ModuleServer | undefined {
  const at = idle.findIndex((server) => server.key === key && !server.hasEnded);
  return at < 0 ? undefined : idle.splice(at, 1)[0];
}

function keepIdle(server: ModuleServer): void {
  idle.push(server);
  if (idle.length > MOST_IDLE) idle.shift()?.stop();
}

/**
 * Runs a module in a fork of a warm Python. Python reads its environment as it starts, so each has
 * its own server.
 */
export async function runPythonModule(
  run: ModuleRun,
  { env, signal }: ProgramOptions,
): Promise<ProgramResult> {
  signal?.throwIfAborted();
  const { python, ansible, path, qualified = null, collections, moduleUtils, args, folder } = run;
  const key = JSON.stringify([python, ansible, env]);
  const server = takeIdle(key) ?? new ModuleServer(key, run, env);
  const request = toDict({
    path,
    qualified,
    collections,
    moduleUtils,
    args,
    folder,
    cwd: process.cwd(),
  });
  const { rc, isStale } = await server.ask(dumpJson(request), signal);
  if (isStale) return runPythonModule(run, { env, signal });
  if (rc !== undefined) keepIdle(server);
  const stdout = join(folder, 'stdout');
  const stderr = join(folder, 'stderr');
  const size = (statOf(stdout)?.size ?? 0) + (statOf(stderr)?.size ?? 0);
  if (size > MOST_OUTPUT) throw new OutputError(path, MOST_OUTPUT, rc ?? 1);
  const read = (file: string): string => decodeBytes(readBytes(file) ?? Buffer.alloc(0));
  return {
    rc: rc ?? 1,
    stdout: read(stdout),
    stderr: read(stderr) + (rc === undefined ? server.complaints : ''),
  };
}
