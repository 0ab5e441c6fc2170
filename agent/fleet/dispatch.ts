// Sends the report and the alerts that are due. It runs in a process of its own, so that it can
// delay no run.
import { join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { takeLock } from '../host/lock.ts';
import { errorText } from '../report/task-event.ts';
import type { Settings } from '../settings/settings.ts';
import { readStatus, type AgentMemory, type HostStatus } from '../state/status.ts';
import { alertKey } from './alerts/due.ts';
import { sendAlert } from './alerts/send.ts';
import {
  dueAlerts,
  isReportDue,
  OUTBOX_VERSION,
  outboxFileOf,
  readOutbox,
  reportDigest,
} from './outbox.ts';
import type { Delivery, Outbox } from './outbox.ts';
import { factsForReport, reportOf, type HostReport } from './report.ts';
import { Reports } from './repository.ts';

export interface DispatchOrder {
  readonly settings: Settings;
  /** Undefined where no agent runs. */
  readonly memory?: AgentMemory;
  readonly outbox?: Outbox;
}

const LOCK_WAIT_MS = 120_000;
const OTHER_ALERTS_KEPT = 20;

function failed<Last extends Delivery>(
  last: Last | undefined,
  error: unknown,
): Partial<Last> & Delivery {
  const { retryAfterMs } = error as { retryAfterMs?: number };
  return { ...last, error: errorText(error), retryAfterMs } as Partial<Last> & Delivery;
}

async function pushReport(
  settings: Settings,
  report: HostReport,
  outbox: Outbox,
): Promise<Outbox['report']> {
  const last = outbox.report;
  if (settings.reports === undefined || !isReportDue(settings, report, outbox))
    return last && { ...last, error: undefined };
  try {
    const reports = new Reports(settings.reports, settings);
    const isRenamed = last?.name !== undefined && last.name !== report.name;
    const commit = await reports.push(report, isRenamed ? undefined : last?.commit);
    // Its old branch would pass for a host that has gone silent.
    if (isRenamed) await reports.withdraw(last.name, last.commit).catch(() => {});
    return { gist: reportDigest(settings, report), sentAt: Date.now(), name: report.name, commit };
  } catch (error) {
    return failed(last, error);
  }
}

async function raiseAlerts(
  settings: Settings,
  status: HostStatus,
  report: HostReport,
  outbox: Outbox,
): Promise<Outbox['alerts']> {
  const keys = new Set(settings.alerts.map(alertKey));
  const entries = Object.entries(outbox.alerts);
  // Another cron line may have other alerts, which must not start afresh after each run of this
  // one.
  const others = entries.filter(([key]) => !keys.has(key)).slice(0, OTHER_ALERTS_KEPT);
  const own = entries.filter(([key]) => keys.has(key));
  const alerts: Record<string, Delivery> = Object.fromEntries(
    own.map(([key, last]) => [key, { ...last, error: undefined }]),
  );
  const sending = dueAlerts(settings, status, outbox).map(async ({ alert, key, gist }) => {
    try {
      await sendAlert(alert, report, settings);
      alerts[key] = { gist, sentAt: Date.now() };
    } catch (error) {
      alerts[key] = failed(alerts[key], error);
    }
  });
  await Promise.all(sending);
  return { ...alerts, ...Object.fromEntries(others) };
}

export async function dispatch({
  settings,
  memory,
  outbox: remembered,
}: DispatchOrder): Promise<Outbox> {
  // The status is read under the lock, so that an older one never overtakes a newer.
  const lock = await takeLock(join(settings.stateDir, 'outbox-lock'), LOCK_WAIT_MS);
  try {
    const status = readStatus(settings, memory);
    const report = { ...reportOf(status, settings, memory !== undefined), facts: factsForReport() };
    let outbox = readOutbox(settings, remembered);
    const before = outbox;
    const store = (change: Partial<Outbox>): void => {
      outbox = { ...outbox, ...change, serial: outbox.serial + 1 };
      try {
        writeAtomically(
          outboxFileOf(settings),
          JSON.stringify({ ...outbox, version: OUTBOX_VERSION }),
        );
      } catch {
        // The agent keeps a copy. Without an agent, the next pull sends the same again.
      }
    };
    // Neither waits for the other: an alert is most wanted when the git server is down.
    await Promise.all([
      pushReport(settings, report, before).then((pushed) => store({ report: pushed })),
      raiseAlerts(settings, status, report, before).then((alerts) => store({ alerts })),
    ]);
    return outbox;
  } finally {
    lock.release();
  }
}
