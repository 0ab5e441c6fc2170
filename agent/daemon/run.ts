// One run, as the agent sees it: a child process, so that a crash, a leak or a hang ends with it.
import { spawn, type ChildProcess } from 'node:child_process';
import type { ConvergeResult } from '../converge/converge.ts';
import type { Settings } from '../settings/settings.ts';
import { killRunOf } from '../host/deadline.ts';
import { processInfo } from '../host/process-identity.ts';
import { internalCommand } from '../host/programs.ts';
import type { ReportEvent } from '../report/event.ts';
import type { Remembered } from '../state/read-state.ts';
import type { AgentMemory } from '../state/status.ts';
import { formatDuration } from '../values/duration.ts';
import { messageOf } from '../values/errors.ts';
import { Alarm } from './alarm.ts';
import { nodeFlagsFor } from './node-flags.ts';
import type { RunOrder, ToAgent, ToChild } from './run-messages.ts';

export interface RunWatcher {
  events(events: readonly ReportEvent[]): void;
  /** A task is taking a while. */
  slowTask(name: string): void;
  /** `died` says why the child ended without a result of its own. */
  ended(result: ConvergeResult, died?: string): void;
}

/**
 * A run ends itself at its `timeout`. The agent steps in after this, for one that is too stuck to
 * do so.
 */
const TIMEOUT_GRACE_MS = 3500;

export class Run {
  readonly startedAt = Date.now();
  /** The state that the child has left, once it has sent it. */
  remembered: Remembered | undefined;
  private readonly child: ChildProcess;
  private readonly identity: string | undefined;
  private readonly deadline: Alarm;
  private result: ConvergeResult | undefined;
  private killedFor: string | undefined;
  private over = false;

  constructor(
    settings: Settings,
    readonly order: RunOrder,
    memory: AgentMemory,
    private readonly watcher: RunWatcher,
  ) {
    const [program = '', ...args] = internalCommand('run');
    // In a session of its own, a signal for the agent does not reach the task, and no task can wait
    // for a terminal.
    this.child = spawn(program, [...nodeFlagsFor(process.versions.node), ...args], {
      cwd: '/',
      detached: true,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    this.identity = processInfo(this.pid ?? 0)?.identity;
    this.child.on('message', (message: ToAgent) => this.onMessage(message));
    this.child.on('error', (error) =>
      this.end(`the run could not be started: ${messageOf(error)}`),
    );
    this.child.on('close', (code, signal) =>
      this.end(`the run's process ended with ${signal ?? `exit code ${code}`}`),
    );
    this.deadline = new Alarm(() =>
      this.kill(`the run passed its timeout of ${formatDuration(settings.timeoutMs)}`),
    );
    this.deadline.set(settings.timeoutMs + TIMEOUT_GRACE_MS);
    void this.tell({ type: 'start', settings, order, memory });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Resolves once the message is on its way. */
  tell(message: ToChild): Promise<void> {
    return new Promise((resolve) =>
      this.child.connected ? this.child.send(message, () => resolve()) : resolve(),
    );
  }

  kill(reason: string): void {
    this.killedFor = reason;
    if (this.pid === undefined || this.over) return;
    killRunOf(this.pid, this.identity ?? 'none');
    this.child.kill('SIGKILL');
  }

  private onMessage(message: ToAgent): void {
    if (message.type === 'events') this.watcher.events(message.events);
    else if (message.type === 'task') this.watcher.slowTask(message.name);
    else if (message.type === 'state') this.remembered = message.remembered;
    else this.result = message.result;
  }

  private end(cause: string): void {
    if (this.over) return;
    // The task of a run that died would go on with no one to end it.
    if (!this.result) this.kill(this.killedFor ?? cause);
    this.over = true;
    this.deadline.clear();
    if (this.result) this.watcher.ended(this.result);
    else
      this.watcher.ended({ status: 'failed', exitCode: 1, error: this.killedFor }, this.killedFor);
  }
}
