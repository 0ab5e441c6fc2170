// Tells systemd that the agent is ready and alive, and what it does. Node cannot send to that
// socket by itself.
import { runProgram } from '../host/programs.ts';
import { log } from '../report/standard-output.ts';
import { oneLine } from '../report/text.ts';
import { messageOf } from '../values/errors.ts';

const NOTIFY_TIMEOUT_MS = 5000;

export class Notifier {
  private readonly socket = process.env.NOTIFY_SOCKET;
  /** What comes while one message is on its way goes out together in the next. */
  private unsent: Record<string, string> | undefined;
  private sending = Promise.resolve();
  private lastStatus = '';
  private complained = false;

  constructor() {
    const { WATCHDOG_USEC, WATCHDOG_PID } = process.env;
    // A program that a task starts must not speak for the service.
    for (const name of ['NOTIFY_SOCKET', 'WATCHDOG_USEC', 'WATCHDOG_PID']) delete process.env[name];
    const watched =
      Number(WATCHDOG_USEC) > 0 && Number(WATCHDOG_PID ?? process.pid) === process.pid;
    if (watched)
      setInterval(() => void this.send({ WATCHDOG: '1' }), Number(WATCHDOG_USEC) / 3000).unref();
  }

  get isHeard(): boolean {
    return this.socket !== undefined;
  }

  status(text: string): void {
    if (text !== this.lastStatus) void this.send({ STATUS: oneLine((this.lastStatus = text)) });
  }

  /** Never fails. */
  send(fields: Record<string, string>): Promise<void> {
    if (this.socket === undefined) return this.sending;
    if (!this.unsent) this.sending = this.sending.then(() => this.flush());
    this.unsent = { ...this.unsent, ...fields };
    return this.sending;
  }

  private async flush(): Promise<void> {
    const assignments = Object.entries(this.unsent ?? {}).map(
      ([name, value]) => `${name}=${value}`,
    );
    this.unsent = undefined;
    try {
      const env = { PATH: process.env.PATH, NOTIFY_SOCKET: this.socket };
      const { rc, stderr } = await runProgram(['systemd-notify', ...assignments], {
        env,
        timeoutMs: NOTIFY_TIMEOUT_MS,
      });
      if (rc !== 0) throw new Error(stderr.trim());
    } catch (error) {
      if (!this.complained) log('warn', `systemd could not be notified: ${messageOf(error)}`);
      this.complained = true;
    }
  }
}
