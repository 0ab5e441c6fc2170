// Asks for a run when a managed path is no longer as the last run left it. An event only says where
// to look: the stamps in the record decide, so kedge's own writes start nothing, and an edit during
// a run is not lost.
import { DriftPace } from '../drift/pace.ts';
import { managedFileOf, readManaged, type ManagedPath } from '../drift/record.ts';
import { hasDrifted, stampOf } from '../drift/stamp.ts';
import { checkoutOf, recordsOf, runLockOf } from '../settings/places.ts';
import type { Settings } from '../settings/settings.ts';
import { lockHolder } from '../host/lock.ts';
import { formatDuration } from '../values/duration.ts';
import { messageOf } from '../values/errors.ts';
import type { Agent, AgentObserver } from './agent.ts';
import { Alarm, steadyNow } from './alarm.ts';
import { Fights } from './fights.ts';
import { FolderWatches, type Shortfall } from './folder-watches.ts';

/**
 * An editor saves in several steps. They make one run if they are this close, unless they go on for
 * too long.
 */
const QUIET_MS = 50;
const LONGEST_SAVE_MS = 400;
const LOCK_CHECK_MS = 200;
const MOST_NAMED = 5;
const LIMITS: Record<string, string> = {
  ENOSPC: 'the system has run out of watches (fs.inotify.max_user_watches)',
  EMFILE: 'the system has run out of watches (fs.inotify.max_user_instances)',
};

export class Watcher implements AgentObserver {
  private readonly watches = new FolderWatches((path, isFolder) => this.onChange(path, isFolder));
  private readonly alarm = new Alarm(() => this.scan());
  private readonly fights = new Fights();
  private readonly pace = new DriftPace();
  /** The end of the last wait that was reported. */
  private heldUntil: number | undefined;
  private source: { settings: Settings; records: string; stamp?: string } | undefined;
  private managed = new Map<string, ManagedPath>();
  private suspects = new Set<string>();
  private firstEventAt: number | undefined;
  private needsFullScan = false;
  private lacksWatches = false;
  /** Paths for which a run was requested that has not ended yet. */
  private awaited = new Set<string>();
  /**
   * Each drift for which a run was requested. If that did not repair it, another would only loop.
   */
  private readonly actedOn = new Map<string, string>();
  /** Paths that are being fought over, and when each is next repaired. */
  private readonly postponed = new Map<string, number>();

  constructor(private readonly agent: Pick<Agent, 'settings' | 'run' | 'reporter' | 'request'>) {}

  changed(): void {
    if (this.agent.settings.watch || this.source)
      this.alarm.setWithin(this.firstEventAt === undefined ? 0 : QUIET_MS);
  }

  ended(): void {
    this.fights.repaired(this.awaited, steadyNow());
    this.pace.ended(steadyNow());
    this.awaited = new Set();
    this.needsFullScan = true;
  }

  private onChange(path: string, isFolder: boolean): void {
    const isRecord = this.source !== undefined && path === managedFileOf(this.source.records);
    if (!isFolder && !isRecord && (!this.managed.has(path) || this.postponed.has(path))) return;
    if (isFolder) this.needsFullScan = true;
    else this.suspects.add(path);
    this.firstEventAt ??= steadyNow();
    this.alarm.set(Math.min(QUIET_MS, this.firstEventAt + LONGEST_SAVE_MS - steadyNow()));
  }

  private scan(): void {
    const { settings, run, reporter } = this.agent;
    this.firstEventAt = undefined;
    try {
      if (!settings.watch) return this.stop();
      if (run) return;
      if (lockHolder(runLockOf(settings)) !== undefined) return this.alarm.set(LOCK_CHECK_MS);
      this.follow(settings);
      // If a run has just ended, its record must be read first, or its writes look like drift.
      const drifted = this.drifted();
      if (lockHolder(runLockOf(settings)) === undefined && !this.isRecordNew())
        return this.requestRepair(drifted);
      this.needsFullScan = true;
      this.alarm.set(LOCK_CHECK_MS);
    } catch (error) {
      reporter.notice('error', `cannot look for drift: ${messageOf(error)}`);
    }
  }

  private stop(): void {
    this.watches.set([]);
    this.source = undefined;
    this.managed.clear();
  }

  private isRecordNew(): boolean {
    return (
      this.source !== undefined && this.source.stamp !== stampOf(managedFileOf(this.source.records))
    );
  }

  /** Reads the record if it is new, and sets the watches again if folders may have come or gone. */
  private follow(settings: Settings): void {
    if (this.source?.settings !== settings)
      this.source = { settings, records: recordsOf(settings.stateDir, checkoutOf(settings)) };
    const { records } = this.source;
    if (this.isRecordNew()) {
      this.source.stamp = stampOf(managedFileOf(records));
      const { paths } = readManaged(records);
      this.managed = new Map(
        Object.entries(paths).filter(([path]) => !/^\/(proc|sys)\//.test(path)),
      );
      for (const known of [this.actedOn, this.postponed])
        for (const path of known.keys()) if (!this.managed.has(path)) known.delete(path);
      this.needsFullScan = true;
    }
    if (!this.needsFullScan) return;
    this.reportShortfall(this.watches.set([managedFileOf(records), ...this.managed.keys()]));
    this.suspects = new Set(this.managed.keys());
    this.needsFullScan = false;
  }

  private reportShortfall(shortfall: Shortfall | undefined): void {
    if (shortfall && !this.lacksWatches) {
      const { folders, code = '' } = shortfall;
      const outcome = 'Drift there is repaired by the timed runs';
      this.agent.reporter.notice(
        'warn',
        `cannot watch ${folders} folders: ${LIMITS[code] ?? code}. ${outcome}`,
      );
    }
    this.lacksWatches = shortfall !== undefined;
  }

  /** Each path that has drifted, with a key that tells this drift from a later one. */
  private drifted(): Map<string, string> {
    const drifted = new Map<string, string>();
    for (const path of [...this.suspects, ...this.postponed.keys()]) {
      const entry = this.managed.get(path);
      const stamp = stampOf(path);
      if (entry && hasDrifted(entry, stamp)) drifted.set(path, JSON.stringify([entry, stamp]));
      else for (const known of [this.actedOn, this.postponed]) known.delete(path);
    }
    this.suspects = new Set();
    return drifted;
  }

  private requestRepair(drifted: Map<string, string>): void {
    const due = [...drifted].filter(
      ([path, drift]) =>
        !this.awaited.has(path) && this.actedOn.get(path) !== drift && this.isDue(path),
    );
    const isHeld = due.length > 0 && this.postponeIfTooFrequent(due.map(([path]) => path));
    for (const until of this.postponed.values()) this.alarm.setWithin(until - steadyNow());
    if (due.length === 0 || isHeld) return;
    for (const [path, drift] of due) {
      this.actedOn.set(path, drift);
      this.awaited.add(path);
    }
    const named = due.slice(0, MOST_NAMED).map(([path]) => path);
    const more = due.length > MOST_NAMED ? ` and ${due.length - MOST_NAMED} more` : '';
    this.agent.reporter.notice('info', `drift in ${named.join(', ')}${more}`);
    this.agent.request({ trigger: 'drift', fetch: false });
  }

  /**
   * Postpones the paths if drift has started too many runs. Joining a requested run is always
   * allowed.
   */
  private postponeIfTooFrequent(paths: readonly string[]): boolean {
    const now = steadyNow();
    const until = this.awaited.size > 0 ? now : this.pace.next(now);
    if (until <= now) return false;
    for (const path of paths) this.postponed.set(path, until);
    if (until !== this.heldUntil) {
      const wait = formatDuration(Math.ceil((until - now) / 1000) * 1000);
      this.agent.reporter.notice(
        'warn',
        `drift keeps coming back, now in ${paths[0]}, so kedge backs off for ${wait}`,
      );
    }
    this.heldUntil = until;
    return true;
  }

  private isDue(path: string): boolean {
    const until = this.postponed.get(path);
    if (until !== undefined) return until <= steadyNow() && this.postponed.delete(path);
    const delay = this.fights.drifted(path, steadyNow());
    if (!delay) return true;
    this.postponed.set(path, delay.until);
    this.actedOn.delete(path);
    const fight = `fighting over ${path}: something keeps changing it back`;
    this.agent.reporter.notice(
      'warn',
      `${fight}, so kedge backs off for ${formatDuration(delay.waitMs)}`,
    );
    return false;
  }
}
