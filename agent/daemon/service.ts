// The agent as a process: its start, its reload and its stop.
import type { Server } from 'node:net';
import { join } from 'node:path';
import { version } from '../../package.json';
import { hostNameOf } from '../converge/reporting.ts';
import type { Settings } from '../settings/settings.ts';
import { makePrivateFolder } from '../host/durable.ts';
import { LockBusy, lockHolder, takeLock, type Lock } from '../host/lock.ts';
import { readSecretFile } from '../host/secret-file.ts';
import { sleep } from '../host/sleep.ts';
import { History } from '../report/history.ts';
import { removeOtherSpools } from '../report/spool.ts';
import { log, printed } from '../report/standard-output.ts';
import { errorText } from '../report/task-event.ts';
import { describeCounts, localTime, shortCommit } from '../report/text.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { Agent } from './agent.ts';
import { obey } from './commands.ts';
import { serveControl } from './control.ts';
import { Courier } from './courier.ts';
import { keepSmall } from './footprint.ts';
import { Notifier } from './notify.ts';
import { handOver, isStoppingAgent } from './restarts.ts';
import { Watcher } from './watcher.ts';

const LAST_DELIVERY_MS = 1000;
const STOP_CHECK_MS = 100;

function agentLockOf({ stateDir }: Settings): string {
  return join(stateDir, 'agent-lock');
}

async function claim(settings: Settings): Promise<Lock> {
  try {
    makePrivateFolder(settings.stateDir);
    return await takeLock(agentLockOf(settings), 0);
  } catch (error) {
    const hint = "Set another 'state_dir', or run the agent as the folder's owner.";
    if (!(error instanceof LockBusy))
      throw new KedgeError(`Cannot use the state folder: ${messageOf(error)}`, { hint });
    throw new KedgeError(
      `An agent is already running for ${settings.stateDir} (process ${lockHolder(agentLockOf(settings))})`,
      { hint: 'To make it converge now: kedge sync' },
    );
  }
}

function describeLastRun({ stateDir }: Settings): string {
  const last = new History(stateDir).read().runs.at(-1);
  if (!last) return 'no run yet';
  return `commit ${shortCommit(last.commit)} ${last.status} at ${localTime(last.ended)} (${describeCounts(last)})`;
}

class Service {
  private readonly notifier = new Notifier();
  private readonly agent: Agent;
  private couriers: Courier[] = [];
  private listener: Server | undefined;
  private stopping = false;

  constructor(
    settings: Settings,
    private readonly load: () => Settings,
  ) {
    this.agent = new Agent(settings);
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
    // Reloads take turns, and the first waits for the start.
    let reloading = new Promise<void>((resolve) => (ready = resolve));
    process.on('SIGHUP', () => void (reloading = reloading.then(() => this.reload())));
    const lock = await claim(settings);
    const control = await serveControl(settings.stateDir, (request, caller) => obey(agent, request, caller));
    try {
      await this.equip(settings, undefined);
      log('info', `kedge ${version} keeps ${hostNameOf(settings)} as ${settings.repo} describes it`);
      this.observe();
      agent.start();
      await this.notifier.send({ READY: '1' });
      ready();
      await stopped;
    } finally {
      control.close();
      lock.release();
    }
  }

  private observe(): void {
    const { agent, notifier } = this;
    let lastRun = '';
    const update = (): void => {
      this.couriers.forEach((courier) => courier.wake());
      notifier.status(`${agent.activity().doing}; ${lastRun}`);
    };
    // `kedge pull` may have run too, so the history and the spools get a look at every poll.
    const changed = (): void => {
      lastRun = describeLastRun(agent.settings);
      update();
    };
    agent.observers.add({ events: update, slowTask: update, changed }).add({ changed: keepSmall() });
    agent.observers.add(new Watcher(agent));
  }

  /** Sets up what the settings ask for. If that fails, all stays as it was. */
  private async equip(settings: Settings, before: Settings | undefined): Promise<void> {
    if (settings.webhookSecretFile !== undefined) readSecretFile(settings.webhookSecretFile);
    if (JSON.stringify(settings.listen) !== JSON.stringify(before?.listen)) {
      await this.listenAs(settings).catch(async (error: unknown) => {
        if (before) await this.listenAs(before);
        throw error;
      });
    }
    await Promise.all(this.couriers.map((courier) => courier.dismiss(0)));
    removeOtherSpools(settings.stateDir, settings.sinks);
    this.couriers = settings.sinks.map((sink) => new Courier(settings.stateDir, sink));
  }

  private async listenAs({ listen }: Settings): Promise<void> {
    this.listener?.close();
    this.listener = undefined;
    if (listen)
      this.listener = await (require('./listener.ts') as typeof import('./listener.ts')).listen(listen, this.agent);
  }

  private async reload(): Promise<void> {
    const { agent, notifier } = this;
    if (this.stopping) return;
    await notifier.send({ RELOADING: '1', MONOTONIC_USEC: String(process.hrtime.bigint() / 1000n) });
    try {
      const settings = this.load();
      if (settings.stateDir !== agent.settings.stateDir) throw new KedgeError("a new 'state_dir' takes a restart");
      await this.equip(settings, agent.settings);
      agent.configure(settings);
      log('info', 'the settings were reloaded');
    } catch (error) {
      agent.reporter.notice('error', `the settings were not reloaded, and the old ones hold: ${errorText(error)}`);
    }
    await notifier.send({ READY: '1' });
  }

  private async stop(): Promise<void> {
    this.stopping = true;
    this.agent.stop();
    await Promise.all([this.leaveRun(), this.notifier.send({ STOPPING: '1' })]);
    await Promise.all([printed(), ...this.couriers.map((courier) => courier.dismiss(LAST_DELIVERY_MS))]);
    log('info', 'the agent has stopped');
  }

  /** Waits for the current task, unless that task is waiting for the agent. */
  private async leaveRun(): Promise<void> {
    const { run, settings } = this.agent;
    if (run?.pid === undefined) return;
    if (isStoppingAgent(run.pid)) {
      await run.tell({ type: 'carry_on' });
      handOver(settings.stateDir, run.pid);
      return log('info', `the run of process ${run.pid} is restarting the agent, and goes on without it`);
    }
    await run.tell({ type: 'stop' });
    log('info', 'stopping after the current task');
    for (let waited = 0; this.agent.run && waited < settings.stopTimeoutMs; waited += STOP_CHECK_MS)
      await sleep(STOP_CHECK_MS);
    if (this.agent.run) log('warn', `the task is not done; process ${run.pid} will end its run after it`);
  }
}

/** Runs the agent until it is told to stop. `load` reads the settings, now and at each SIGHUP. */
export async function runService(load: () => Settings): Promise<void> {
  await new Service(load(), load).serve();
}
