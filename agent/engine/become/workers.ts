import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { currentOverlay, onLiveHost } from '../../host/overlay/current.ts';
import { catchUp } from '../../host/postponed.ts';
import { killTree } from '../../host/process-tree.ts';
import type { Environment } from '../../host/programs.ts';
import { LaunchError } from '../../host/running-program.ts';
import type { StepNotice } from '../../modules/kit/run-plan.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import type { PlanRequest } from '../task/plan-request.ts';
import {
  localGroupIds,
  PASSWORD_PROMPT,
  startEnvironment,
  userOf,
  workerCommand,
  type Become,
} from './launch.ts';
import { encodeMessage, readMessages, type FromWorker, type ToWorker } from './protocol.ts';
import { SharedOverlay } from './shared-overlay.ts';

const START_TIMEOUT_MS = 60_000;

/** A process that runs modules as another user. */
export class Worker {
  /** Its environment, as the way of becoming that user left it. */
  env: Environment = {};
  hasEnded = false;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly messages: AsyncGenerator<FromWorker, undefined>;
  private readonly ended: Promise<void>;
  private stderrText = '';
  private sharedOverlay: SharedOverlay | undefined;

  constructor(private readonly become: Become) {
    const [program = '', ...args] = workerCommand(become);
    this.child = spawn(program, args, { env: startEnvironment(become, process.env) });
    this.messages = readMessages(this.child.stdout);
    this.ended = new Promise<void>((resolve) => this.child.on('close', resolve)).then(
      () => void (this.hasEnded = true),
    );
    this.child.on('error', (error) => (this.stderrText += new LaunchError(program, error).message));
    this.child.stdin.on('error', () => {});
    let password = become.password;
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.stderrText = (this.stderrText + text.replace(PASSWORD_PROMPT, '')).slice(-4000);
      if (!/password[^\n]*: ?$/i.test(text)) return;
      // A second prompt means that the password was wrong.
      if (password === undefined) this.child.stdin.end();
      else this.child.stdin.write(`${password}\n`);
      password = undefined;
    });
  }

  async start(): Promise<this> {
    const timer = setTimeout(() => this.kill(), START_TIMEOUT_MS);
    const message = await this.receive().finally(() => clearTimeout(timer));
    if ('ready' in message) this.env = message.ready;
    return this;
  }

  async run(
    request: PlanRequest,
    observe: (step: StepNotice) => void,
    signal?: AbortSignal,
  ): Promise<Dict> {
    const kill = (): void => this.kill();
    signal?.addEventListener('abort', kill);
    onLiveHost(catchUp);
    const overlay = currentOverlay();
    try {
      this.send({ request, planned: overlay && this.shared.news(overlay) });
      for (;;) {
        const message = await this.receive();
        if ('result' in message) {
          if (overlay && message.planned) this.shared.receive(overlay, message.planned);
          return message.result;
        }
        if ('step' in message)
          this.send({ refusal: refusalOf(() => onLiveHost(() => observe(message.step))) });
      }
    } finally {
      signal?.removeEventListener('abort', kill);
    }
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    this.child.stdout.destroy();
    if (!this.hasEnded) await this.ended;
  }

  private get shared(): SharedOverlay {
    const user = userOf(this.become);
    return (this.sharedOverlay ??= new SharedOverlay({ uid: user.uid, gids: localGroupIds(user) }));
  }

  private kill(): void {
    if (this.child.pid !== undefined) killTree(this.child.pid);
    // One that sudo started may be out of this user's reach.
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    this.hasEnded = true;
  }

  private send(message: ToWorker): void {
    this.child.stdin.write(encodeMessage(message));
  }

  private async receive(): Promise<FromWorker> {
    const { value } = await this.messages.next().catch(() => ({ value: undefined }));
    if (value) return value;
    if (!this.hasEnded) await this.ended;
    const needsPassword = /password/i.test(this.stderrText) && this.become.password === undefined;
    throw new KedgeError(
      `Could not run the task as '${this.become.user}': ` +
        `${this.stderrText.trim() || 'its process ended'}`,
      { hint: needsPassword ? 'Pass --ask-become-pass or --become-password-file.' : undefined },
    );
  }
}

function refusalOf(ask: () => void): string | undefined {
  try {
    ask();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Keeps the last worker, since tasks of one user tend to come in a row. */
export class Workers {
  private last: { key: string; worker: Worker } | undefined;

  /** A task may change a user's account or groups, and the next one then needs a new process. */
  async of(become: Become): Promise<Worker> {
    const user = userOf(become);
    const key = JSON.stringify([become, user, localGroupIds(user)]);
    if (this.last?.key === key && !this.last.worker.hasEnded) return this.last.worker;
    await this.close();
    this.last = { key, worker: new Worker(become) };
    return this.last.worker.start();
  }

  async close(): Promise<void> {
    const { last } = this;
    this.last = undefined;
    await last?.worker.close();
  }
}
