// To start a program, Node copies its own large process, which takes longer than most programs run.
// So where the host has Perl, one small Perl process starts them. A shell would not do: it changes
// the environment, and cannot tell a signal from an exit code.
import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { getSystemErrorName } from 'node:util';
import { KedgeError } from '../values/errors.ts';
import type { Pipes } from './pipes.ts';
import { killTree } from './process-tree.ts';
import { isExecutable, type Environment } from './programs.ts';
import { LaunchError } from './running-program.ts';

const PERL = '/usr/bin/perl';

/**
 * A request is its length in eight hex digits, then fields with a NUL between them: the folder, the
 * number of arguments, the arguments, and each variable's name and value. The answer is a line with
 * the wait status, after one with the errno if the program did not start. Descriptors 3 and 4 hold
 * the pipes for its output. It forks ahead, while kedge is busy with the next task. It loads no
 * module, since a task may be upgrading Perl.
 */
const SCRIPT = String.raw`
$0 = 'kedge-launcher';
$| = 1;
$SIG{$_} = sub {} for qw(HUP INT QUIT TERM);
open my $out, '<&=', 3 or exit;
open my $err, '<&=', 4 or exit;
open my $answers, '>&', STDOUT or exit;
open my $requests, '<&', STDIN or exit;
open STDIN, '<', '/dev/null' or exit;
print "ready\n";
sub take_request {
  my ($from) = @_;
  read($from, my $length, 8) == 8 or exit;
  read($from, my $request, hex $length) == hex $length or exit;
  return $length . $request;
}
while (1) {
  pipe my $from_parent, my $to_child or exit;
  my $pid = fork // exit;
  if ($pid == 0) {
    close $to_child;
    my ($folder, $count, @fields) = split /\0/, substr(take_request($from_parent), 8), -1;
    my @argv = splice @fields, 0, $count;
    %ENV = @fields;
    open(STDOUT, '>', '/proc/self/fd/3')
      and open(STDERR, '>', '/proc/self/fd/4')
      and chdir $folder
      and exec { $argv[0] } @argv;
    syswrite $answers, 'errno ' . ($! + 0) . "\n";
    exit;
  }
  close $from_parent;
  print $to_child take_request($requests);
  close $to_child;
  waitpid $pid, 0;
  print "status $?\n";
}`;

export interface Launch {
  readonly argv: readonly string[];
  readonly cwd: string;
  readonly env: Environment;
}

function requestOf({ argv, cwd, env }: Launch): Buffer | undefined {
  const fields = [cwd, String(argv.length), ...argv];
  for (const name in env) if (env[name] !== undefined) fields.push(name, env[name]);
  if (fields.some((field) => field.includes('\0'))) return undefined;
  const text = fields.join('\0');
  return Buffer.from(Buffer.byteLength(text).toString(16).padStart(8, '0') + text);
}

/** The exit code, or minus the number of the signal. */
function exitStatusOf(waitStatus: number): number {
  return waitStatus & 0x7f ? -(waitStatus & 0x7f) : waitStatus >> 8;
}

/** Starts one program at a time, with no input, and with its output in these pipes. */
export class Launcher {
  /** It has worked, and then ended. One that never worked is not worth starting again. */
  isSpent = false;
  private readonly child: ChildProcess;
  private isReady = false;
  private wasKilled = false;
  private answer = '';
  /** Hears the answer to the present request, or undefined if the launcher has ended. */
  private onAnswer: ((answer: string | undefined) => void) | undefined;

  private constructor({ stdout, stderr }: Pipes) {
    this.child = spawn(PERL, ['-e', SCRIPT], {
      cwd: '/',
      env: {},
      stdio: ['pipe', 'pipe', 'ignore', stdout, stderr],
    });
    this.child.on('error', () => {}).on('exit', () => this.onEnd());
    this.child.stdin?.on('error', () => {});
    this.child.stdout?.on('data', (chunk: Buffer) => this.onData(chunk.toString('latin1')));
    // It ends when its input does, so kedge need not wait for it.
    for (const stream of [this.child.stdin, this.child.stdout]) (stream as Socket | null)?.unref();
    this.child.unref();
  }

  /** Only root has one: usermod and userdel refuse an account that has a process. */
  static start(pipes: Pipes): Launcher | undefined {
    return process.geteuid?.() === 0 && isExecutable(PERL) ? new Launcher(pipes) : undefined;
  }

  /** Gives the program's exit status. Undefined if Node must start this one itself. */
  launch(launch: Launch): Promise<number> | undefined {
    // With no PATH, Node and Perl would look in different folders.
    const request = this.isReady && launch.env.PATH ? requestOf(launch) : undefined;
    if (!request) return undefined;
    const program = launch.argv[0] ?? '';
    this.child.stdin?.write(request);
    return new Promise((resolve, reject) => {
      this.onAnswer = (answer) => {
        const [, errno, status] = /^(?:errno (\d+)\n)?status (-?\d+)/.exec(answer ?? '') ?? [];
        if (errno !== undefined) reject(launchError(program, Number(errno)));
        else if (status !== undefined) resolve(exitStatusOf(Number(status)));
        else if (this.wasKilled) resolve(exitStatusOf(9));
        else
          reject(new KedgeError(`The outcome of '${program}' is unknown: its parent was killed`));
      };
    });
  }

  /** Kills it with its program, and all that that has started. */
  kill(): void {
    this.wasKilled = true;
    this.retire();
    if (this.child.pid !== undefined) killTree(this.child.pid);
  }

  close(): void {
    this.child.stdin?.end();
  }

  private onData(text: string): void {
    this.answer += text;
    if (this.answer === 'ready\n') this.isReady = true;
    else if (/status -?\d+\n$/.test(this.answer)) this.settle(this.answer);
    else return;
    this.answer = '';
  }

  private retire(): void {
    this.isSpent ||= this.isReady;
    this.isReady = false;
  }

  private onEnd(): void {
    this.retire();
    this.settle(undefined);
  }

  private settle(answer: string | undefined): void {
    const { onAnswer } = this;
    this.onAnswer = undefined;
    onAnswer?.(answer);
  }
}

function launchError(program: string, errno: number): LaunchError {
  const code = getSystemErrorName(-errno);
  return new LaunchError(program, Object.assign(new Error(`spawn ${program} ${code}`), { code }));
}
