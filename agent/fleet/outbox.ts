// Which reports and alerts this host has sent, and which are due. The idle agent loads this, so it
// imports little.
import { join } from 'node:path';
import { readRecord } from '../report/records.ts';
import type { Settings } from '../settings/settings.ts';
import type { HostStatus } from '../state/status.ts';
import { stableHash } from '../values/stable-hash.ts';
import { alertKey, dueDigest } from './alerts/due.ts';
import { digestOf, reportOf, type HostReport } from './report.ts';

/** The last message that a receiver has accepted, and why the next one failed. */
export interface Delivery {
  readonly gist?: string;
  readonly sentAt?: number;
  readonly error?: string;
  readonly retryAfterMs?: number;
}

export interface Outbox {
  /** Of two copies, the one with the higher number is the later. */
  readonly serial: number;
  readonly report?: Delivery & { readonly name?: string; readonly commit?: string };
  /** By each alert's key. */
  readonly alerts: Readonly<Record<string, Delivery>>;
}

export const OUTBOX_VERSION = 1;

export function outboxFileOf({ stateDir }: Settings): string {
  return join(stateDir, 'outbox.json');
}

export function hasReceivers({ reports, alerts }: Settings): boolean {
  return reports !== undefined || alerts.length > 0;
}

/** `remembered` is the agent's copy, which stands in while the disk cannot keep it. */
export function readOutbox(settings: Settings, remembered?: Outbox): Outbox {
  const stored = {
    serial: 0,
    alerts: {},
    ...readRecord<Partial<Outbox>>(outboxFileOf(settings), OUTBOX_VERSION),
  };
  return remembered && remembered.serial > stored.serial ? remembered : stored;
}

/** A clock that was set back must not silence the host. */
export function isHeartbeatDue({ heartbeatMs }: Settings, { sentAt }: Delivery = {}): boolean {
  const EARLY = 0.9;
  return sentAt === undefined || Math.abs(Date.now() - sentAt) >= heartbeatMs * EARLY;
}

export function reportDigest(settings: Settings, report: HostReport): string {
  return `${stableHash(settings.reports ?? '')} ${digestOf(report)}`;
}

export function isReportDue(
  settings: Settings,
  report: HostReport,
  { report: last }: Outbox,
): boolean {
  if (settings.reports === undefined) return false;
  return last?.gist !== reportDigest(settings, report) || isHeartbeatDue(settings, last);
}

/** The alerts that are due, each with the digest to store once it is sent. */
export function dueAlerts(
  settings: Settings,
  status: HostStatus,
  { alerts }: Outbox,
): { alert: Settings['alerts'][number]; key: string; gist: string }[] {
  return settings.alerts.flatMap((alert) => {
    const key = alertKey(alert);
    const last = alerts[key];
    const gist = dueDigest(alert, status, last?.gist);
    const beats =
      alert.type === 'ping' && status.troubles.length === 0 && isHeartbeatDue(settings, last);
    if (gist !== undefined) return { alert, key, gist };
    return beats ? { alert, key, gist: last?.gist ?? '' } : [];
  });
}

export function hasAnythingDue(
  settings: Settings,
  status: HostStatus,
  outbox: Outbox,
  hasAgent: boolean,
): boolean {
  return (
    isReportDue(settings, reportOf(status, settings, hasAgent), outbox) ||
    dueAlerts(settings, status, outbox).length > 0
  );
}

/** Why the last report or alerts did not get through. */
export function deliveryFaults(settings: Settings, { report, alerts }: Outbox): string[] {
  const own = settings.alerts.map((alert) => alerts[alertKey(alert)]?.error);
  return [settings.reports === undefined ? undefined : report?.error, ...own].filter(
    (error) => error !== undefined,
  );
}
