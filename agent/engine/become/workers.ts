import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { cacheFolder } from '../../host/cache.ts';
import { currentOverlay, onLiveHost } from '../../host/overlay/current.ts';
import { catchUp } from '../../host/postponed.ts';
import { killTree } from '../../host/process-tree.ts';
import type { Environment } from '../../host/programs.ts';
import { LaunchError } from '../../host/running-program.ts';
import type { StepObserver } from '../../modules/kit/run-plan.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import type { PlanRequest } from '../task/plan-request.ts';
import {
  canBecome,
  dropsRightsItself,
  identityOf,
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
const MOST_WORKERS = 4;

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

  constructor(readonly become: Become) {
    const [program = '', ...args] = workerCommand(become);
    const env = startEnvironment(become, process.env);
    const cache = dropsRightsItself(become) ? { KEDGE_CACHE_DIR: cacheFolder() ?? '' } : {};
    this.child = spawn(program, args, { env: { ...env, ...cache } });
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

  /** One that gives up its rights by itself is root's process until this call. */
  async start(): Promise<this> {
    if (dropsRightsItself(this.become)) this.send({ identity: identityOf(userOf(this.become)) });
    const timer = setTimeout(() => this.kill(), START_TIMEOUT_MS);
    const message = await this.receive().finally(() => clearTimeout(timer));
    if ('ready' in message) this.env = message.ready;
    return this;
  }

  async run(request: PlanRequest, observe: StepObserver, signal?: AbortSignal): Promise<Dict> {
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
          this.send({ refusal: await refusalOf(() => onLiveHost(() => observe(message.step))) });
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

  /** For one that has had no task, and may still be starting. */
  discard(): void {
    this.child.kill('SIGKILL');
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

async function refusalOf(ask: () => unknown): Promise<string | undefined> {
  try {
    await ask();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** A task may change a user's account or groups, and the next one then needs a new process. */
function keyOf(become: Become): string {
  const user = userOf(become);
  return JSON.stringify([become, user, localGroupIds(user)]);
}

/** Keeps the workers that were last used, since tasks often loop over a few users. */
export class Workers {
  /** The one that was used longest ago comes first. */
  private readonly kept = new Map<string, Worker>();
  /** Started ahead, for a user whose worker had to end. It is still root's, so in nobody's way. */
  private spare: { key: string; worker: Worker } | undefined;

  /** The environment that the way of becoming that user gives. */
  async environmentOf(become: Become): Promise<Environment> {
    if (dropsRightsItself(become)) return startEnvironment(become, process.env);
    return (await this.of(become)).env;
  }

  has(become: Become): boolean {
    return this.kept.size > 0 && this.kept.get(keyOf(become))?.hasEnded === false;
  }

  async of(become: Become): Promise<Worker> {
    const key = keyOf(become);
    const known = this.kept.get(key);
    this.kept.delete(key);
    const [oldest] = this.kept.keys();
    if (oldest !== undefined && this.kept.size >= MOST_WORKERS) await this.closeOne(oldest);
    const worker = known && !known.hasEnded ? known : (this.takeSpare(key) ?? new Worker(become));
    this.kept.set(key, worker);
    return worker === known ? worker : worker.start();
  }

  /** Ends the idle workers before a program runs: usermod and userdel refuse a busy account. */
  async makeWay(busy?: Worker): Promise<void> {
    const idle = [...this.kept].filter(([, worker]) => worker !== busy);
    const [key, last] = idle.at(-1) ?? [];
    if (key !== undefined && last) this.startSpare(key, last.become);
    await Promise.all(idle.map(([each]) => this.closeOne(each)));
  }

  async close(): Promise<void> {
    this.takeSpare(undefined);
    await Promise.all([...this.kept.keys()].map((key) => this.closeOne(key)));
  }

  private startSpare(key: string, become: Become): void {
    if (!dropsRightsItself(become) || !canBecome(become)) return;
    this.spare = { key, worker: this.takeSpare(key) ?? new Worker(become) };
  }

  /** One for another key is of no use, and ends. */
  private takeSpare(key: string | undefined): Worker | undefined {
    const { spare } = this;
    this.spare = undefined;
    if (spare?.key === key && !spare?.worker.hasEnded) return spare?.worker;
    spare?.worker.discard();
    return undefined;
  }

  private async closeOne(key: string): Promise<void> {
    const worker = this.kept.get(key);
    this.kept.delete(key);
    await worker?.close();
  }
}
