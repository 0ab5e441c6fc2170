// The child process of one run. It reports by itself, so that it can finish when the agent is gone.
import { converge } from '../converge/converge.ts';
import { reporterFor } from '../state/reporting.ts';
import { defaultSettings } from '../settings/settings.ts';
import type { EngineEvent } from '../engine/events.ts';
import type { ReportEvent } from '../report/event.ts';
import { printed } from '../report/standard-output.ts';
import { reportable } from '../report/task-event.ts';
import type { Remembered } from '../state/read-state.ts';
import { ownUnit } from '../host/systemd.ts';
import { EXIT } from '../values/errors.ts';
import type { ToAgent, ToChild } from './run-messages.ts';

type Start = Extract<ToChild, { type: 'start' }>;

/** A task is worth showing in the status once it has taken this long. */
const SLOW_TASK_MS = 250;

function tell(message: ToAgent): Promise<void> {
  return new Promise((resolve) =>
    process.connected ? process.send?.(message, () => resolve()) : resolve(),
  );
}

function slowTaskReporter(): (event: EngineEvent) => void {
  let current: string | undefined;
  const timer = setTimeout(
    () => current && void tell({ type: 'task', name: reportable(current) }),
    SLOW_TASK_MS,
  ).unref();
  return (event) => {
    if (event.type === 'task_end') current = undefined;
    if (event.type !== 'task_start') return;
    current = event.task.name;
    timer.refresh();
  };
}

/**
 * Listens to the agent and to signals. Before the run has begun, a stop ends the process at once.
 */
function listenForOrders(hasBegun: () => boolean): {
  start: Promise<Start>;
  shouldStop: () => boolean;
} {
  let stopped = false;
  let carriesOn = false;
  const stop = (): void => {
    stopped = true;
    if (!hasBegun()) process.exit(EXIT.interrupted);
  };
  process
    .on('SIGTERM', stop)
    .on('SIGINT', stop)
    .on('SIGHUP', () => {});
  process.on('disconnect', () => carriesOn || stop());
  const start = new Promise<Start>((resolve) => {
    process.on('message', (message: ToChild) => {
      if (message.type === 'start') resolve(message);
      else if (message.type === 'stop') stop();
      else carriesOn = true;
    });
  });
  return { start, shouldStop: () => stopped };
}

/**
 * An agent from before an upgrade cannot read the state that this run has stored. systemd starts
 * the new one.
 */
function replaceOlderAgent(): void {
  if (process.connected && ownUnit()?.name === 'kedge.service')
    process.kill(process.ppid, 'SIGTERM');
}

export async function serveRun(): Promise<number> {
  let stage: 'before' | 'run_start' | 'run_end' = 'before';
  // A run that times out, or is stopped before it begins, exits at once. The agent still needs a
  // result.
  const onExit = (exitCode: number): void => {
    const status = exitCode === EXIT.interrupted ? 'skipped' : 'failed';
    if (stage !== 'run_start' && exitCode !== EXIT.error)
      void tell({ type: 'result', result: { status, exitCode } });
  };
  process.once('exit', onExit);
  const { start, shouldStop } = listenForOrders(() => stage !== 'before');
  const { order, settings: given, memory } = await start;
  // After an upgrade, this may be a newer kedge than the agent, with keys that the agent does not
  // know.
  const settings = defaultSettings(given);
  const onEvents = (events: readonly ReportEvent[]): void => {
    for (const { event } of events) if (event === 'run_start' || event === 'run_end') stage = event;
    void tell({ type: 'events', events });
  };
  let remembered = memory?.remembered;
  const remember = (latest: Remembered): void => {
    remembered = latest;
    void tell({ type: 'state', remembered });
  };
  const reporting = { print: true, keepsDiffs: settings.diff, onEvents };
  const reporter = reporterFor(settings, reporting, () => ({
    ...memory,
    remembered,
    passFault: undefined,
  }));
  const result = await converge(settings, {
    ...order,
    onlyIfChanged: settings.onlyIfChanged && order.trigger === 'boot',
    reporter,
    remembered,
    remember,
    emit: slowTaskReporter(),
    shouldStop,
  });
  process.off('exit', onExit);
  await reporter.close({ deliver: !process.connected });
  await printed();
  await tell({ type: 'result', result });
  if (!memory) replaceOlderAgent();
  // Whatever a task has left open must not keep the agent from its next run.
  return process.exit(result.exitCode);
}
