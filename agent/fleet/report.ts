// The record that a host leaves for the fleet. docs/fleet.md gives its form.
import { arch, release } from 'node:os';
import { version } from '../../package.json';
import { TROUBLES } from '../core/troubles.ts';
import { distribution } from '../facts/distribution.ts';
import { mask } from '../report/mask.ts';
import type { Settings } from '../settings/settings.ts';
import { pauseTerms } from '../state/pause.ts';
import type { HostStatus } from '../state/status.ts';

export interface ReportedFailure {
  readonly commit: string | null;
  readonly task: string | null;
  readonly source: string | null;
  readonly error: string;
}

export interface ReportedRun {
  readonly status: string;
  readonly ended: string;
  readonly ok: number;
  readonly changed: number;
  readonly skipped: number;
  readonly failed: number;
}

export interface ReportedWait {
  readonly commit: string;
  readonly reason: string;
  readonly until: string | null;
  readonly awaited: readonly string[];
}

export interface HostReport {
  /** As the inventory has it. */
  readonly name: string;
  readonly host: string;
  readonly time: string;
  /** With no newer report after this long, the host has gone silent. */
  readonly silent_after_s: number;
  readonly kedge: string;
  readonly commit: string | null;
  readonly troubles: readonly string[];
  readonly last_run: ReportedRun | null;
  readonly failure: ReportedFailure | null;
  /** The causes of the troubles that do not come from a commit. */
  readonly details: readonly string[];
  readonly waiting: ReportedWait | null;
  /**
   * The latest commits that it has applied, and those that it has failed on, refused or rolled
   * back.
   */
  readonly applied: readonly string[];
  readonly failed: readonly string[];
  readonly facts: Readonly<Record<string, string>>;
}

export const REPORT_VERSION = 1;
export const LONGEST_TEXT = 1000;
export const MOST_LISTED = 30;
/** One heartbeat may be lost, and the next come late. */
const HEARTBEATS_TO_SILENCE = 2.5;
const USUAL_CRON_MS = 3_600_000;

function shorten(text: string): string {
  return mask(text).slice(0, LONGEST_TEXT);
}

function failureOf({
  troubles,
  failure,
  refused,
  held,
  triedCommit,
}: HostStatus): ReportedFailure | null {
  const of = (
    commit: string | undefined,
    { error, task, source }: NonNullable<HostStatus['failure']>,
  ): ReportedFailure => {
    const cause = task === undefined ? error : error.replace(`${task} (${source}): `, '');
    return {
      commit: commit ?? null,
      task: task === undefined ? null : shorten(task),
      source: source ?? null,
      error: shorten(cause),
    };
  };
  if (refused) return of(refused.commit, refused);
  if (held) return of(held.commit, held.failure ?? { error: held.reason });
  return troubles.includes('failed') && failure ? of(triedCommit, failure) : null;
}

function waitOf({ waiting }: HostStatus): ReportedWait | null {
  if (!waiting) return null;
  const { commit, reason, awaited = [] } = waiting;
  const until = reason === 'canaries' ? null : new Date(waiting.until).toISOString();
  return { commit, reason, until, awaited: awaited.slice(0, MOST_LISTED).map(({ host }) => host) };
}

/** A host with no agent reports only when it runs. */
function reportsEveryMs({ heartbeatMs, converge }: Settings, hasAgent: boolean): number {
  if (hasAgent) return heartbeatMs;
  return Math.max(
    heartbeatMs,
    USUAL_CRON_MS,
    converge && 'everyMs' in converge ? converge.everyMs : 0,
  );
}

export function reportOf(status: HostStatus, settings: Settings, hasAgent: boolean): HostReport {
  const { lastRun: run, commits, pause } = status;
  // The fault itself may quote the settings, and every host can read a report.
  const settingsFault =
    status.settingsFault &&
    'The settings file cannot be used as it is. `kedge status` on the host says why';
  const details = [
    status.fetchTrouble?.error,
    settingsFault,
    status.storeFault,
    status.listenFault,
  ];
  const isFailed = ({ id, isFailing, hold }: HostStatus['commits'][number]): boolean =>
    id === status.refused?.commit || isFailing === true || hold !== undefined;
  const idsOf = (some: HostStatus['commits']): string[] =>
    some.slice(0, MOST_LISTED).map(({ id }) => id);
  return {
    name: status.name,
    host: status.host,
    time: new Date().toISOString(),
    silent_after_s: Math.ceil((reportsEveryMs(settings, hasAgent) * HEARTBEATS_TO_SILENCE) / 1000),
    kedge: version,
    commit: status.commit ?? null,
    troubles: status.troubles.map((trouble) => TROUBLES[trouble]),
    last_run: run
      ? {
          status: run.status,
          ended: run.ended,
          ok: run.ok,
          changed: run.changed,
          skipped: run.skipped,
          failed: run.failed,
        }
      : null,
    failure: failureOf(status),
    details: [...details, pause && `paused ${pauseTerms(pause)}`]
      .filter((text) => text !== undefined)
      .map(shorten),
    waiting: waitOf(status),
    applied: idsOf(commits.filter((known) => known.hasSucceeded && !isFailed(known))),
    failed: idsOf(commits.filter(isFailed)),
    facts: {},
  };
}

export function factsForReport(): Record<string, string> {
  const system = distribution();
  return {
    distribution: `${system.distribution} ${system.distribution_version}`,
    kernel: release(),
    architecture: arch(),
  };
}

/**
 * The part of a report whose change makes a new one due. Times do not count, nor an error's text,
 * which may differ at each retry.
 */
export function digestOf(report: HostReport): string {
  const {
    name,
    kedge,
    commit,
    troubles,
    last_run: run,
    failure,
    waiting,
    applied,
    failed,
  } = report;
  const counts = run && { ...run, ended: undefined };
  const lists = [applied.toSorted(), failed.toSorted()];
  const wait = waiting && { ...waiting, until: undefined };
  return JSON.stringify([
    name,
    kedge,
    commit,
    troubles,
    counts,
    failure?.commit,
    failure?.source,
    wait,
    lists,
  ]);
}
