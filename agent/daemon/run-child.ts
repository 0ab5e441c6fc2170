// The child process of one run. It reports by itself, so that it can finish when the agent is gone.
import { converge } from '../converge/converge.ts';
import { reporterFor } from '../converge/reporting.ts';
import { defaultSettings } from '../converge/settings.ts';
import type { EngineEvent } from '../engine/events.ts';
import { printed } from '../report/standard-output.ts';
import { reportable } from '../report/task-event.ts';
import { EXIT } from '../values/errors.ts';
import type { ToAgent, ToChild } from './run-messages.ts';

/** A task is worth showing in the status once it has taken this long. */
const SLOW_TASK_MS = 250;

function tell(message: ToAgent): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

function slowTaskTeller(): (event: EngineEvent) => void {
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

export async function serveRun(): Promise<number> {
  let [stopped, carriesOn] = [false, false];
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => (stopped = true));
  process.on('SIGHUP', () => {});
  const start = await new Promise<Extract<ToChild, { type: 'start' }> | undefined>((resolve) => {
    process.on('disconnect', () => resolve(undefined));
    process.on('message', (message: ToChild) => {
      if (message.type === 'start') resolve(message);
      stopped ||= message.type === 'stop';
      carriesOn ||= message.type === 'carry_on';
    });
  });
  if (!start) return 0;
  // After an upgrade, this may be a newer kedge than the agent, with keys that the agent does not know.
  const settings = defaultSettings(start.settings);
  const reporter = reporterFor(settings, { print: true, onEvents: (events) => void tell({ type: 'events', events }) });
  // At its timeout, the run reports its own end and exits on the spot.
  const onExit = (exitCode: number): void => {
    if (reporter.run === undefined && exitCode === EXIT.failed)
      void tell({ type: 'result', result: { status: 'failed', exitCode } });
  };
  process.once('exit', onExit);
  const result = await converge(settings, {
    ...start.order,
    reporter,
    emit: slowTaskTeller(),
    shouldStop: () => stopped || (!process.connected && !carriesOn),
  });
  process.off('exit', onExit);
  await reporter.close({ deliver: !process.connected });
  await printed();
  await tell({ type: 'result', result });
  // Whatever a task has left open must not keep the agent from its next run.
  return process.exit(result.exitCode);
}
