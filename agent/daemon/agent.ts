// Decides when to run. Timers, webhooks and commands only queue requests. `decide` alone starts a
// run, one at a time.
import type { ConvergeResult } from '../converge/converge.ts';
import { describePause, readPause, type Pause } from '../state/pause.ts';
import { reporterFor } from '../state/reporting.ts';
import type { Settings } from '../settings/settings.ts';
import type { State } from '../core/state.ts';
import { runLockOf } from '../settings/places.ts';
import { readState } from '../state/read-state.ts';
import { stateFileOf } from '../state/state-file.ts';
import { readStatus, type AgentMemory, type HostStatus } from '../state/status.ts';
import { killRunOf } from '../host/deadline.ts';
import { statOf } from '../host/files.ts';
import { lockHolder, takeLock } from '../host/lock.ts';
import type { ReportEvent, Trigger } from '../report/event.ts';
import { History } from '../report/history.ts';
import type { Reporter } from '../report/reporter.ts';
import { log } from '../report/standard-output.ts';
import { formatDuration } from '../values/duration.ts';
import { messageOf } from '../values/errors.ts';
import { Alarm } from './alarm.ts';
import { DueRunTimer } from './due-run-timer.ts';
import type { Activity } from './control.ts';
import { Poller } from './poller.ts';
import { restartLoopDelayMs, takeOver } from './restarts.ts';
import type { RunOrder } from './run-messages.ts';
import { Run, type RunWatcher } from './run.ts';
import { startSchedule, type Schedule } from './schedule.ts';

/** Is told of every run, and of anything else that may change the agent's status. */
export interface AgentObserver extends Partial<RunWatcher> {
  changed?(): void;
}

/**
 * Queued orders merge into one run, whose trigger is the first of these among them. With `retry`
 * and `commit`, there may be nothing to run.
 */
const PRECEDENCE: readonly Trigger[] = ['manual', 'boot', 'drift', 'schedule', 'retry', 'commit'];
const LOCK_CHECK_MS = 200;
const PAUSE_CHECK_MS = 30_000;

export class Agent {
  readonly observers = new Set<AgentObserver>();
  reporter: Reporter;
  run: Run | undefined;
  /** It outlasts a state folder that is full, read-only or deleted. */
  memory: AgentMemory = {};
  private readonly poller = new Poller(this);
  private readonly recheck = new Alarm(() => this.decide());
  private readonly dueRunTimer = new DueRunTimer(() => this.decide());
  private readonly firstRun = new Alarm(() => this.request({ trigger: 'boot', fetch: true }));
  private schedule: Schedule | undefined;
  private orders: { order: RunOrder; watcher?: Partial<RunWatcher> }[] = [];
  /** The tip that the last poll found, until a run has fetched it. */
  private polledTip: string | undefined;
  private obstacle: string | undefined;
  private slowTask: string | undefined;
  private stopping = false;

  constructor(public settings: Settings) {
    this.reporter = this.openReporter();
  }

  start(): void {
    this.startTimers();
    this.reporter.refreshMetrics();
    const history = new History(this.settings.stateDir);
    const { pid, identity } = history.openRun() ?? {};
    // A run that was killed together with the last agent may have left its task running.
    if (identity !== undefined && pid === undefined) killRunOf(-1, identity);
    const delayMs = restartLoopDelayMs(history.read().runs);
    if (takeOver(this.settings.stateDir)) {
      log('info', 'a run restarted the agent, and stands for its first run');
      return this.decide();
    }
    if (delayMs === 0) return this.request({ trigger: 'boot', fetch: true });
    const message =
      'the agent was restarted after each recent run, ' +
      `so the next waits ${formatDuration(delayMs)}`;
    this.reporter.notice('warn', message);
    this.firstRun.set(delayMs);
  }

  /** A run in progress keeps the settings that it began with. */
  configure(settings: Settings): void {
    const timing = ({ pollMs, converge, splayMs, onlyIfChanged }: Settings): string =>
      JSON.stringify([pollMs, converge, splayMs, onlyIfChanged]);
    const sameTiming = timing(settings) === timing(this.settings);
    this.settings = settings;
    this.reporter = this.openReporter();
    this.reporter.refreshMetrics();
    if (!sameTiming) this.startTimers();
    this.prompt();
  }

  status(): HostStatus {
    return readStatus(this.settings, this.memory);
  }

  /** Whether a pass is running, in the agent or in a command. */
  get isPassGoing(): boolean {
    return this.run !== undefined || lockHolder(runLockOf(this.settings)) !== undefined;
  }

  /**
   * If the state file was deleted, starts a pass that stores the agent's copy, before a command
   * finds none and starts afresh.
   */
  restoreState(): void {
    const { remembered } = this.memory;
    if (!remembered || remembered.fault !== undefined || statOf(stateFileOf(remembered.records)))
      return;
    this.memory = {
      ...this.memory,
      remembered: { ...remembered, fault: 'The state was deleted, and is not yet stored again' },
    };
    this.request({ trigger: 'commit', fetch: false });
  }

  pause(): Pause | undefined {
    return readPause(this.settings.stateDir, this.memory.pause);
  }

  remember(facts: AgentMemory): void {
    this.memory = { ...this.memory, ...facts };
    this.reporter.refreshMetrics();
  }

  /**
   * Asks for a run. It starts at once, or when the current run, another holder of the lock or a
   * pause has ended.
   */
  request(order: RunOrder, watcher?: Partial<RunWatcher>): void {
    const known = this.orders.some(
      (other) => JSON.stringify(other.order) === JSON.stringify(order),
    );
    if (watcher || !known) this.orders.push({ order, watcher });
    this.decide();
  }

  /** Asks the repository for its tip now. */
  prompt(): void {
    if (!this.stopping) this.poller.prompt();
  }

  /** No run starts after this. */
  stop(): void {
    this.stopping = true;
    this.schedule?.stop();
  }

  pollAnswered(tip: string): void {
    const isNew = tip !== this.state().tip?.id;
    if (!isNew || this.pause()) this.fetched();
    this.polledTip = isNew ? tip : undefined;
    this.decide();
  }

  pollFailed(error: unknown): void {
    this.reporter.fetchFailed(error);
    this.decide();
  }

  activity(): Activity {
    const { dueRunTimer, firstRun, schedule } = this;
    const coming = [
      { time: firstRun.ringsAt, trigger: 'boot' },
      { time: dueRunTimer.ringsAt, trigger: dueRunTimer.trigger },
      { time: schedule?.next, trigger: 'schedule' },
    ].flatMap(({ time, trigger }) => (time === undefined ? [] : { time, trigger }));
    const nextRun = coming.sort((a, b) => a.time - b.time)[0];
    return {
      pid: process.pid,
      doing: this.describeRun() ?? this.obstacle ?? 'idle',
      nextPoll: this.poller.next,
      nextRun,
    };
  }

  /** Starts the run that is due, if one is and nothing stands in its way. */
  decide(): void {
    if (this.run || this.stopping) return;
    this.recheck.clear();
    try {
      const state = this.state();
      this.dueRunTimer.follow(state, this.settings);
      this.obstacle = this.blockedByPause() ?? this.blockedByLock();
      const order = this.orderDue(state);
      if (order && this.obstacle === undefined) this.startRun(order);
    } catch (error) {
      this.obstacle = `cannot start a run: ${messageOf(error)}`;
      this.reporter.notice('error', this.obstacle);
      this.recheck.set(PAUSE_CHECK_MS);
    }
    this.tell((observer) => observer.changed?.());
  }

  private describeRun(): string | undefined {
    if (!this.run) return undefined;
    const doing = `${this.stopping ? 'stopping' : 'running'} (${this.run.order.trigger})`;
    return this.slowTask ? `${doing}: ${this.slowTask}` : doing;
  }

  private state(): State {
    return readState(this.settings, this.memory.remembered);
  }

  private orderDue({ tip }: State): RunOrder | undefined {
    const { polledTip, dueRunTimer, firstRun, poller } = this;
    const orders = this.orders.map(({ order }) => order);
    if (polledTip !== undefined && polledTip !== tip?.id)
      orders.push({ trigger: 'commit', fetch: true });
    if (dueRunTimer.isDue && firstRun.ringsAt === undefined)
      orders.push({ trigger: dueRunTimer.trigger, fetch: true });
    const trigger = PRECEDENCE.find((candidate) =>
      orders.some((order) => order.trigger === candidate),
    );
    const fetch = orders.some((order) => order.fetch) && (trigger === 'manual' || !poller.mustWait);
    return trigger && { trigger, fetch, skipsWaiting: orders.some((order) => order.skipsWaiting) };
  }

  private blockedByPause(): string | undefined {
    const pause = this.pause();
    if (pause) this.recheck.set(Math.min(PAUSE_CHECK_MS, (pause.until ?? Infinity) - Date.now()));
    return pause && describePause(pause);
  }

  /**
   * The holder is `kedge pull`, or a run that outlived its agent. Either has a timeout of its own.
   */
  private blockedByLock(): string | undefined {
    const pid = lockHolder(runLockOf(this.settings));
    if (pid === undefined) return undefined;
    this.recheck.set(LOCK_CHECK_MS);
    return `waiting for the run of process ${pid} to end`;
  }

  private startRun(order: RunOrder): void {
    const watchers = this.orders.flatMap(({ watcher }) => watcher ?? []);
    const tell = (notify: (watcher: Partial<RunWatcher>) => void): void =>
      [...watchers, ...this.observers].forEach(notify);
    this.run = new Run(this.settings, order, this.memory, {
      events: (events) => {
        this.slowTask = undefined;
        tell((watcher) => watcher.events?.(events));
      },
      slowTask: (name) => {
        this.slowTask = name;
        tell((watcher) => watcher.slowTask?.(name));
      },
      ended: (result, died) =>
        void this.closeRun(order, result, died).then(() => {
          tell((watcher) => watcher.ended?.(result, died));
          this.decide();
        }),
    });
    this.orders = [];
    if (order.fetch) this.polledTip = undefined;
    if (order.trigger !== 'commit') this.firstRun.clear();
  }

  private async closeRun(
    order: RunOrder,
    result: ConvergeResult,
    died: string | undefined,
  ): Promise<void> {
    if (died !== undefined) await this.reportDeath(died);
    const passFault = died ?? (result.hasCrashed ? result.error : undefined);
    this.remember({ remembered: this.run?.remembered ?? this.memory.remembered, passFault });
    if (result.fetchError) this.poller.failed(result.fetchError.retryAfterMs);
    else if (order.fetch && died === undefined) this.poller.succeeded();
    // Repairs do not put off the timed run, which also fetches.
    if (result.status !== 'skipped' && order.trigger !== 'drift')
      this.schedule?.afterRun?.(order.trigger);
    this.dueRunTimer.afterRun(this.settings, passFault !== undefined);
    this.run = undefined;
    this.slowTask = undefined;
  }

  private async reportDeath(cause: string): Promise<void> {
    const lock = await takeLock(runLockOf(this.settings), 0).catch(() => undefined);
    if (!lock || !this.reporter.endAbandonedRun(cause)) this.reporter.notice('error', cause);
    lock?.release();
  }

  private fetched(): void {
    this.poller.succeeded();
    this.reporter.fetched();
  }

  private startTimers(): void {
    this.poller.start();
    this.schedule?.stop();
    this.schedule = startSchedule(this.settings, () =>
      this.request({ trigger: 'schedule', fetch: true }),
    );
  }

  private openReporter(): Reporter {
    const onEvents = (events: readonly ReportEvent[]): void =>
      this.tell((observer) => observer.events?.(events));
    return reporterFor(this.settings, { print: true, onEvents }, () => this.memory);
  }

  private tell(notify: (observer: AgentObserver) => void): void {
    this.observers.forEach(notify);
  }
}
