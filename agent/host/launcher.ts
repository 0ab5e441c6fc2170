// To start a program, Node copies its own large process, which takes longer than most programs run.
// So where the host has Perl, one small Perl process starts them. A shell would not do: it changes
// the environment, and cannot tell a signal from an exit code.
import { spawn } from 'node:child_process';
import { existsSync, readlinkSync } from 'node:fs';
import type { Socket } from 'node:net';
import { getSystemErrorName } from 'node:util';
import { KedgeError } from '../values/errors.ts';
import { LAUNCHER_SCRIPT } from './launcher-script.ts';
import { killTree } from './process-tree.ts';
import { isExecutable, type ProgramOptions, type ProgramResult } from './programs.ts';
import { inputBytes, LaunchError, resultOf } from './running-program.ts';
import type { Listener, Running } from './running-program.ts';

const PERL = '/usr/bin/perl';
const HEAD_BYTES = 9;
const NO_BYTES = Buffer.alloc(0);

/** Whom a program runs as. */
export interface Account {
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  /** Where it starts if its folder is closed to it. Failing that too, it starts in /. */
  readonly home: string;
}

const idle = new Set<Launcher>();
/** One that never worked is not worth starting again. */
let isPossible: boolean | undefined;

/** By way of /proc, since a task may have moved or removed the working folder. */
function absolute(folder = ''): string {
  return folder.startsWith('/') ? folder : `/proc/${process.pid}/cwd/${folder}`;
}

function frameOf(letter: string, content: Buffer): Buffer[] {
  return [Buffer.from(letter + content.length.toString(16).padStart(8, '0')), content];
}

function requestOf(
  argv: readonly string[],
  { cwd, env = process.env, input }: ProgramOptions,
  account: Account | undefined,
): Buffer | undefined {
  // With no PATH, Node and Perl would look in different folders.
  if (!env.PATH) return undefined;
  const { uid = '', gid = '', groups = [], home = '' } = account ?? {};
  const place = [absolute(cwd), String(uid), String(gid), groups.join(' '), home];
  const fields = [input === undefined ? '' : 'input', ...place, ...argv];
  const variables: string[] = [];
  for (const name in env) if (env[name] !== undefined) variables.push(name, env[name]);
  if ([...variables, ...fields].some((field) => field.includes('\0'))) return undefined;
  return Buffer.concat([
    ...frameOf('v', Buffer.from(variables.join('\0'))),
    ...frameOf('f', Buffer.from(fields.join('\0'))),
    ...frameOf('i', inputBytes(input) ?? NO_BYTES),
  ]);
}

/** The exit code, or minus the number of the signal. */
function exitStatusOf(waitStatus: number): number {
  return waitStatus & 0x7f ? -(waitStatus & 0x7f) : waitStatus >> 8;
}

function launchError(program: string, errno: number): LaunchError {
  const code = getSystemErrorName(-errno);
  return new LaunchError(program, Object.assign(new Error(`spawn ${program} ${code}`), { code }));
}

/** Runs one program at a time. */
class Launcher {
  /** Whether Perl could run the script. */
  readonly works: Promise<boolean>;
  private readonly child = spawn(PERL, ['-e', LAUNCHER_SCRIPT], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  private readonly answers = this.child.stdout as Socket;
  private unread: Buffer = NO_BYTES;
  /** Hears each answer, and one with no letter when the launcher has ended. */
  private onAnswer: (letter: string, content: Buffer) => void = () => {};

  constructor() {
    this.works = new Promise((resolve) => (this.onAnswer = (letter) => resolve(letter === 'r')));
    this.child.on('error', () => this.onEnd()).unref();
    (this.child.stdin as Socket).on('error', () => {}).unref();
    this.answers.on('data', (chunk: Buffer) => this.onData(chunk));
    this.answers.on('error', () => {}).on('close', () => this.onEnd());
  }

  /** It ends when its input does, so kedge need not wait for it. */
  rest(): void {
    this.answers.unref();
    idle.add(this);
  }

  start(program: string, request: Buffer, listen: Listener): Running {
    idle.delete(this);
    this.answers.ref();
    this.child.stdin.write(request);
    let isDone = false;
    let wasKilled = false;
    let onDone: () => void;
    const done = new Promise<void>((resolve) => (onDone = resolve));
    const status = new Promise<number>((resolve, reject) => {
      let failure: LaunchError | undefined;
      const settle = (rc: number): void => (failure ? reject(failure) : resolve(rc));
      this.onAnswer = (letter, content) => {
        if (letter === 'o' || letter === 'e') listen(letter === 'o' ? 'stdout' : 'stderr', content);
        else if (letter === 'n') failure = launchError(program, Number(content.toString()));
        else if (letter === 's') settle(exitStatusOf(Number(content.toString())));
        else if (letter === 'd') isDone = true;
        else if (wasKilled) resolve(exitStatusOf(9));
        else
          reject(new KedgeError(`The outcome of '${program}' is unknown: its parent was killed`));
        if (letter === 'd' || letter === '') onDone();
      };
    });
    const kill = (): void => {
      wasKilled = true;
      if (this.child.pid !== undefined) killTree(this.child.pid);
    };
    const close = (): void => (isDone && !wasKilled ? this.rest() : this.end());
    return { status, done, kill, close };
  }

  private end(): void {
    this.child.stdin.destroy();
    this.answers.destroy();
  }

  private onData(chunk: Buffer): void {
    let rest = this.unread.length > 0 ? Buffer.concat([this.unread, chunk]) : chunk;
    while (rest.length >= HEAD_BYTES) {
      const head = rest.toString('latin1', 0, HEAD_BYTES);
      const end = HEAD_BYTES + Number.parseInt(head.slice(1), 16);
      if (rest.length < end) break;
      this.onAnswer(head.charAt(0), rest.subarray(HEAD_BYTES, end));
      rest = rest.subarray(end);
    }
    this.unread = rest;
  }

  private onEnd(): void {
    idle.delete(this);
    this.onAnswer('', NO_BYTES);
  }
}

/** Only root has one: usermod and userdel refuse an account that has a process. */
function suitsHost(): boolean {
  // In a chroot, /proc may be absent, or have another namespace's numbers.
  const hasProc = existsSync('/proc/self') && readlinkSync('/proc/self') === String(process.pid);
  return process.geteuid?.() === 0 && hasProc && isExecutable(PERL);
}

async function takeLauncher(): Promise<Launcher | undefined> {
  const [rested] = idle;
  if (rested && idle.delete(rested)) return rested;
  if (!(isPossible ??= suitsHost())) return undefined;
  const launcher = new Launcher();
  isPossible = await launcher.works;
  return isPossible ? launcher : undefined;
}

export async function hasLauncher(): Promise<boolean> {
  const launcher = await takeLauncher();
  launcher?.rest();
  return launcher !== undefined;
}

/** Undefined if the launcher cannot run this program, which then has not started. */
export async function launch(
  argv: readonly string[],
  options: ProgramOptions,
  account?: Account,
): Promise<ProgramResult | undefined> {
  const request = requestOf(argv, options, account);
  const launcher = request && (await takeLauncher());
  if (!launcher) return undefined;
  if (options.signal?.aborted) launcher.rest();
  options.signal?.throwIfAborted();
  const program = argv[0] ?? '';
  return resultOf(program, (listen) => launcher.start(program, request, listen), options);
}
