// The agent as a process: its start, its reload and its stop.
import { join } from 'node:path';
import { version } from '../../package.json';
import { TROUBLES } from '../core/troubles.ts';
import { LockBusy, lockHolder, takeLock, type Lock } from '../host/lock.ts';
import { sleep } from '../host/sleep.ts';
import { removeOtherSpools } from '../report/spool.ts';
import { log, printed } from '../report/standard-output.ts';
import { describeCounts, localTime, shortCommit } from '../report/text.ts';
import { keepSettings } from '../settings/last-good.ts';
import type { Settings } from '../settings/settings.ts';
import { hostNameOf } from '../state/host-name.ts';
import type { HostStatus } from '../state/status.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { Agent } from './agent.ts';
import { handleCommand } from './commands.ts';
import { ControlSocket } from './control.ts';
import { SinkSender } from './sink-sender.ts';
import { keepSmall } from './footprint.ts';
import { FleetReporter } from './fleet-reporter.ts';
import { Notifier } from './notify.ts';
import { Port } from './port.ts';
import { handOver, isStoppingAgent } from './restarts.ts';
import { SettingsSource } from './settings-source.ts';
import { Watcher } from './watcher.ts';

const UPKEEP_MS = 5000;
const LAST_DELIVERY_MS = 1000;
const STOP_CHECK_MS = 100;

function agentLockOf({ stateDir }: Settings): string {
  return join(stateDir, 'agent-lock');
}

async function claim(settings: Settings): Promise<Lock> {
  try {
    return await takeLock(agentLockOf(settings), 0);
  } catch (error) {
    const hint = "Set another 'state_dir', or run the agent as the folder's owner.";
    if (!(error instanceof LockBusy))
      throw new KedgeError(`Cannot use the state folder: ${messageOf(error)}`, { hint });
    throw new KedgeError(
      `An agent is already running for ${settings.stateDir} (process ` +
        `${lockHolder(agentLockOf(settings))})`,
      { hint: 'To make it converge now: kedge sync' },
    );
  }
}

function describeHealth({ troubles, lastRun: last }: HostStatus): string {
  const run =
    last &&
    `commit ${shortCommit(last.commit)} ${last.status} at ${localTime(last.ended)} (${describeCounts(last)})`;
  const words = troubles.map((trouble) => TROUBLES[trouble]).join(', ');
  return [words && `not well: ${words}`, run].filter(Boolean).join('; ');
}

class Service {
  private readonly notifier = new Notifier();
  private readonly agent: Agent;
  private readonly port: Port;
  private readonly control: ControlSocket;
  private senders: SinkSender[] = [];
  private lock: Lock | undefined;
  /** Reloads and upkeep run one at a time, and only once the agent has started. */
  private jobQueue = Promise.resolve();
  private stopping = false;

  constructor(private readonly source: SettingsSource) {
    const agent = new Agent(source.first);
    this.agent = agent;
    this.port = new Port(agent);
    this.control = new ControlSocket(agent.settings.stateDir, (request, caller) =>
      handleCommand(agent, request, caller),
    );
  }

  /** Resolves when the agent has stopped. */
  async serve(): Promise<void> {
    const { agent } = this;
    const { settings } = agent;
    const stopped = new Promise<void>((resolve) => {
      const onSignal = (): void => {
        if (this.stopping) agent.run?.kill('the agent was told twice to stop');
        else resolve(this.stop());
      };
      process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
    });
    let ready = (): void => {};
    this.jobQueue = new Promise<void>((resolve) => (ready = resolve));
    process.on('SIGHUP', () => this.later(() => this.reload()));
    this.lock = await claim(settings);
    try {
      await this.control
        .ensure()
        .catch((error: unknown) => log('error', `no control socket: ${messageOf(error)}`));
      this.noteSettingsFault(settings.fault);
      await this.applySettings(settings);
      log(
        'info',
        `kedge ${version} keeps ${hostNameOf(settings)} as ${settings.repo} describes it`,
      );
      this.observe();
      agent.start();
      setInterval(() => this.later(() => this.upkeep()), UPKEEP_MS).unref();
      await this.notifier.send({ READY: '1' });
      ready();
      await stopped;
    } finally {
      this.control.close();
      this.lock.release();
    }
  }

  private later(job: () => Promise<void>): void {
    const work = (): Promise<void> | undefined => (this.stopping ? undefined : job());
    this.jobQueue = this.jobQueue
      .then(work)
      .catch((error: unknown) => log('error', messageOf(error)));
  }

  private observe(): void {
    const { agent, notifier } = this;
    let health = '';
    const update = (): void => {
      this.senders.forEach((sender) => sender.wake());
      notifier.status(`${agent.activity().doing}; ${health}`);
    };
    // `kedge pull` may have run too, so the state and the spools are read at every poll.
    const changed = (): void => {
      if (notifier.isHeard) health = describeHealth(agent.status());
      update();
    };
    const ended = (): void => this.later(() => this.upkeep({ isAfterRun: true }));
    agent.observers
      .add({ events: update, slowTask: update, changed, ended })
      .add({ changed: keepSmall() });
    agent.observers.add(new Watcher(agent)).add(new FleetReporter(agent));
  }

  /** Puts back what was deleted from under the agent, and tries again what has failed. */
  private async upkeep({ isAfterRun = false } = {}): Promise<void> {
    const { agent, source } = this;
    if (source.hasChanged() && !agent.isPassGoing) {
      const wasBroken = source.isBroken;
      const isByRun =
        isAfterRun || source.changedAt() <= Date.parse(agent.status().lastRun?.ended ?? '');
      const { fault } = source.read();
      // A person's edit may be half done, so it waits for SIGHUP. A run's edit does not, nor does
      // the fix of a broken file.
      if (fault === undefined && (isByRun || wasBroken)) await this.reload();
      else this.noteSettingsFault(fault);
    }
    await this.port.follow(agent.settings);
    agent.restoreState();
    try {
      this.lock?.renew();
      await this.control.ensure();
    } catch {
      // The state cannot be stored either, and the status says so.
    }
  }

  private noteSettingsFault(fault: string | undefined): void {
    const { agent } = this;
    if (fault !== undefined)
      agent.reporter.notice(
        'error',
        `the settings cannot be used, and the old ones hold: ${fault}`,
      );
    agent.remember({ settingsFault: fault });
  }

  /** Sets up what the settings ask for. */
  private async applySettings(settings: Settings): Promise<void> {
    await this.port.follow(settings);
    await Promise.all(this.senders.map((sender) => sender.stop(0)));
    try {
      removeOtherSpools(settings.stateDir, settings.sinks);
    } catch (error) {
      log('warn', `the spools of former sinks stay: ${messageOf(error)}`);
    }
    this.senders = settings.sinks.map((sink) => new SinkSender(settings.stateDir, sink));
  }

  private async reload(): Promise<void> {
    const { agent, notifier } = this;
    await notifier.send({
      RELOADING: '1',
      MONOTONIC_USEC: String(process.hrtime.bigint() / 1000n),
    });
    const { settings, fault } = this.source.read();
    if (settings) {
      keepSettings(settings, 'read');
      await this.applySettings(settings);
      agent.remember({ settingsFault: undefined });
      agent.configure(settings);
      log('info', 'the settings were reloaded');
    } else {
      agent.reporter.notice(
        'error',
        `the settings were not reloaded, and the old ones hold: ${fault}`,
      );
      agent.remember({ settingsFault: fault });
    }
    await notifier.send({ READY: '1' });
  }

  private async stop(): Promise<void> {
    this.stopping = true;
    this.agent.stop();
    await Promise.all([this.stopRun(), this.notifier.send({ STOPPING: '1' })]);
    await Promise.all([printed(), ...this.senders.map((sender) => sender.stop(LAST_DELIVERY_MS))]);
    log('info', 'the agent has stopped');
  }

  /** Waits for the current task, unless that task is waiting for the agent. */
  private async stopRun(): Promise<void> {
    const { run, settings } = this.agent;
    if (run?.pid === undefined) return;
    if (isStoppingAgent(run.pid)) {
      await run.tell({ type: 'carry_on' });
      handOver(settings.stateDir, run.pid);
      return log(
        'info',
        `the run of process ${run.pid} is restarting the agent, and goes on without it`,
      );
    }
    await run.tell({ type: 'stop' });
    log('info', 'stopping after the current task');
    for (let waited = 0; this.agent.run && waited < settings.stopTimeoutMs; waited += STOP_CHECK_MS)
      await sleep(STOP_CHECK_MS);
    if (this.agent.run)
      log('warn', `the task is not done; process ${run.pid} will end its run after it`);
  }
}

/** Runs the agent until it is told to stop. `load` reads the settings, now and at each SIGHUP. */
export async function runService(load: () => Settings): Promise<void> {
  await new Service(new SettingsSource(load)).serve();
}
