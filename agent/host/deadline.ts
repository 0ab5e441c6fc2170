// A limit on how long this process may work. A timer cannot fire while the process is stuck in a
// system call or in a loop, so a small shell watches from outside.
import { spawn, type ChildProcess } from 'node:child_process';
import { livingProcess, ownIdentity } from './process-identity.ts';
import { killDescendants } from './process-tree.ts';
import { internalCommand, isExecutable } from './programs.ts';
import { sleep } from './sleep.ts';

export interface Deadline {
  /** For work that gives timers no turn: it acts as the timer would, if the time is up. */
  readonly check: () => void;
  cancel(): void;
}

/**
 * Every process that a run starts inherits this variable, which still tells whose it is once it is
 * an orphan.
 */
const MARK = 'KEDGE_RUN';
/**
 * How long the process has to end by itself: first as it is, then again once its children are gone.
 */
const GRACE_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LOOK_AGAIN_MS = 1000;
/**
 * The read ends early when this process dies. Where `read -t` fails, the command does the waiting,
 * in more memory.
 */
const WATCH = 'read -t "$0" 2>/dev/null; kill -0 $PPID 2>/dev/null && exec "$@"';

/** It is the same clock in every process, and setting the time does not move it. */
function monotonicMs(): number {
  return Number(process.hrtime.bigint() / 1_000_000n);
}

function startWatchdog(end: number): ChildProcess {
  const seconds = String(Math.ceil((end - monotonicMs()) / 1000));
  const args = ['-c', WATCH, seconds, ...internalCommand('overdue', ownIdentity(), String(end))];
  // At this level of nesting bash does not take a socket on its input for a login through ssh, and
  // read ~/.bashrc.
  const env = { SHLVL: '1' };
  const shell = isExecutable('/bin/bash') ? '/bin/bash' : '/bin/sh';
  return spawn(shell, args, { env, stdio: ['pipe', 'ignore', 'inherit'] }).on('error', () => {});
}

/** Kills all that the run in a process has started. */
export function killRunOf(pid: number, identity: string): void {
  killDescendants(pid, `${MARK}=${identity}`);
}

/**
 * When the time is up, all that this process has started is killed, and `expire` must end the
 * process.
 */
export function startDeadline(limitMs: number, expire: () => void): Deadline {
  const watchdog = startWatchdog(monotonicMs() + limitMs + GRACE_MS);
  const endingUptime = process.uptime() + limitMs / 1000;
  process.env[MARK] = ownIdentity();
  const finish = (): void => {
    killRunOf(process.pid, ownIdentity());
    expire();
  };
  const timer = setTimeout(finish, Math.min(limitMs, LONGEST_TIMER_MS));
  return {
    check() {
      if (process.uptime() >= endingUptime) finish();
    },
    cancel() {
      clearTimeout(timer);
      watchdog.kill('SIGKILL');
      watchdog.stdin?.destroy();
      watchdog.unref();
    },
  };
}

/** What the watchdog does. Returns whether it had to kill the process itself. */
export async function endOverdueRun(identity: string, end: number): Promise<boolean> {
  while (monotonicMs() < end && livingProcess(identity) !== undefined) await sleep(LOOK_AGAIN_MS);
  const pid = livingProcess(identity);
  if (pid === undefined) return false;
  killRunOf(pid, identity);
  await sleep(GRACE_MS);
  if (livingProcess(identity) === undefined) return false;
  process.kill(pid, 'SIGKILL');
  killRunOf(pid, identity);
  return true;
}
