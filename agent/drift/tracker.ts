// Follows a run, to tell repairs from intended changes and to keep the record of managed paths.
// A run of the same commit that changes nothing takes no fingerprint and writes nothing.
import { resolve } from 'node:path';
import type { TaskEnd } from '../engine/events.ts';
import type { ModuleCall, RunRequest } from '../engine/run-types.ts';
import type { FileChange } from '../host/changes.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import type { ManagedAspect } from '../modules/kit/traits.ts';
import type { TaskVerdict } from '../report/event.ts';
import { reportable, sourceOf } from '../report/task-event.ts';
import { stableHash } from '../values/stable-hash.ts';
import { fingerprinter } from './fingerprint.ts';
import { describeDrift } from './drift-text.ts';
import { PathLog } from './path-log.ts';
import {
  boundedRecord,
  isSameRecord,
  readManaged,
  writeManaged,
  type Managed,
  type ManagedTask,
} from './record.ts';

export interface TrackedRun {
  readonly records: string;
  readonly checkout: string;
  readonly commit: string;
  readonly run: string;
  readonly request: RunRequest;
}

/** One call of a task's module. A loop makes many. */
interface CallProgress {
  readonly call: ModuleCall;
  /** Its place among the task's fingerprints. */
  readonly at: number;
  isFingerprintFresh: boolean;
}

/** What is known of the task in progress. */
interface TaskProgress {
  readonly key: string;
  readonly previous: ManagedTask | undefined;
  readonly paths: Set<string>;
  readonly changedPaths: Set<string>;
  readonly fingerprints: string[];
  readonly details: string[];
  /** The calls that ran a command. Only the task's result tells whether that was a change. */
  readonly blindCalls: Set<CallProgress>;
  latest?: CallProgress;
  /** It changed something with arguments that no task of the last run had. */
  hasNewArguments?: boolean;
  foundDrift?: boolean;
  /**
   * It made a change that no stamp shows, such as starting a service, which may have been a repair.
   */
  mayHaveFoundDrift?: boolean;
}

const EVERY_RUN = 3;
const MOST_PATHS_A_TASK = 5000;
const MOST_DETAILS = 20;

/** Whether a change by this call is probably a repair, where no path's stamp can tell. */
function suggestsDrift({ traits }: ModuleCall, previous: ManagedTask | undefined): boolean {
  if (traits.changesUnprompted) return false;
  return (previous?.streak ?? 0) < (traits.actsBlindly ? 1 : EVERY_RUN - 1);
}

/** The top of a tree must go on existing, though the paths below it may come and go. */
function managedAspectOf({ traits: { care } }: ModuleCall, isFirst: boolean): ManagedAspect {
  return care === 'tree' && isFirst ? 'attributes' : care;
}

function areSame(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, at) => item === other[at]);
}

export class Tracker {
  private readonly old: Managed;
  private readonly paths: PathLog;
  private readonly scope: number;
  private readonly tasks = new Map<string, ManagedTask>();
  private readonly turns = new Map<string, number>();
  private visit: TaskProgress | undefined;
  private oldFingerprints: Set<string> | undefined;
  private fingerprint: ((call: ModuleCall) => string) | undefined;

  constructor(private readonly run: TrackedRun) {
    const { playbooks, tags, skipTags, limit } = run.request;
    this.scope = stableHash(JSON.stringify([playbooks, tags, skipTags, limit]));
    this.old = readManaged(run.records);
    this.paths = new PathLog(this.old.paths);
  }

  /** Handlers are not tracked: a run would not repair what one of them wrote. */
  beforeTask({ position: { file, line }, isHandler }: TaskEnd['task']): void {
    this.visit = undefined;
    if (isHandler) return;
    const { checkout } = this.run;
    const place = `${file.startsWith(checkout) ? file.slice(checkout.length + 1) : file}:${line}`;
    const turn = (this.turns.get(place) ?? 0) + 1;
    this.turns.set(place, turn);
    const key = `${place}#${turn}`;
    const previous = this.old.tasks[key];
    this.visit = {
      key,
      previous,
      paths: new Set(),
      changedPaths: new Set(),
      fingerprints: [],
      details: [],
      blindCalls: new Set(),
    };
  }

  beforeModule(call: ModuleCall): void {
    const { visit } = this;
    if (!visit) return;
    const at = visit.fingerprints.length;
    const known =
      visit.previous?.commit === this.run.commit ? visit.previous.desires[at] : undefined;
    visit.latest = { call, at, isFingerprintFresh: known === undefined };
    visit.fingerprints.push(known ?? this.fingerprintOf(call));
  }

  beforeStep(step: StepNotice): void {
    const { visit, paths } = this;
    paths.settle();
    if ('description' in step) {
      paths.beforeOpaque(visit?.paths ?? [], [...step.argv, ...(step.undo?.files ?? [])]);
      if (visit?.latest) this.beforeOpaque(visit, visit.latest);
      return;
    }
    const path = /\/[./]|\/$/.test(step.path) ? resolve(step.path) : step.path;
    const isTracked = visit && (visit.paths.size < MOST_PATHS_A_TASK || visit.paths.has(path));
    const seen =
      isTracked && visit.latest
        ? paths.claim(path, managedAspectOf(visit.latest.call, visit.paths.size === 0))
        : undefined;
    if (seen) visit?.paths.add(path);
    if (step.kind === 'claim') return;
    paths.beforeChange(path, step);
    if (step.kind === 'link' && step.hard) paths.touch(resolve(step.target));
    visit?.changedPaths.add(path);
    if (visit?.latest) this.classifyChange(visit, visit.latest, seen?.hadDrifted, step);
  }

  afterTask(end: TaskEnd): TaskVerdict | undefined {
    const { visit, run } = this;
    this.paths.settle();
    this.visit = undefined;
    if (!visit?.latest) return undefined;
    const isChanged = end.status === 'changed';
    if (isChanged) for (const each of visit.blindCalls) this.classifyChange(visit, each, undefined);
    const { previous, foundDrift = false, mayHaveFoundDrift = false, hasNewArguments } = visit;
    const corrective = isChanged && !hasNewArguments && (foundDrift || mayHaveFoundDrift);
    const earlier = previous?.commit === run.commit ? previous.streak : 0;
    const streak = isChanged && !(corrective && foundDrift) ? Math.min(earlier + 1, EVERY_RUN) : 0;
    this.tasks.set(visit.key, this.entryOf(visit, end, streak));
    if (!isChanged && visit.changedPaths.size === 0) return undefined;
    const occasion = { time: Date.now(), run: run.run, commit: run.commit };
    for (const path of end.status === 'failed' ? [] : visit.changedPaths)
      this.paths.note(path, corrective ? 'repaired' : 'changed', occasion);
    if (corrective) return { corrective, detail: visit.details.join('\n') || undefined };
    return streak === EVERY_RUN ? { every_run: true } : undefined;
  }

  /**
   * Writes the record. After a run that ended early, the tasks that it did not reach keep their
   * entries. Returns false if some tasks or paths did not fit.
   */
  save(isWhole: boolean): boolean {
    const { old, tasks, run } = this;
    for (const key in old.tasks) {
      const task = old.tasks[key] as ManagedTask;
      const isOfOtherRuns = task.scope !== this.scope && task.commit === run.commit;
      if (!tasks.has(key) && (!isWhole || isOfOtherRuns)) tasks.set(key, task);
    }
    const { managed, isFull } = boundedRecord(tasks, (path) => this.paths.entryOf(path));
    if (isSameRecord(managed, old)) return true;
    writeManaged(run.records, managed);
    return !isFull && !this.paths.isFull;
  }

  /** Returns the old entry itself if nothing in it has changed. */
  private entryOf(visit: TaskProgress, { task, status }: TaskEnd, streak: number): ManagedTask {
    const { previous } = visit;
    const { commit } = this.run;
    const isCurrent = previous?.commit === commit;
    // A failed task has not applied its arguments, so applying them later is no repair.
    const recorded = isCurrent ? previous.desires : [];
    const desires = status === 'failed' ? recorded : visit.fingerprints;
    const hasFailedEarly = status === 'failed' && visit.paths.size === 0;
    const paths = hasFailedEarly ? (previous?.paths ?? []) : Array.from(visit.paths);
    const isSame = isCurrent && previous.streak === streak && areSame(previous.desires, desires);
    if (isSame && areSame(previous.paths, paths) && previous.scope === this.scope) return previous;
    const name = reportable(task.name);
    const source = sourceOf(task.position);
    return {
      name,
      module: task.module,
      source,
      role: task.role,
      commit,
      scope: this.scope,
      paths,
      desires,
      streak,
    };
  }

  private beforeOpaque(visit: TaskProgress, progress: CallProgress): void {
    const { actsBlindly, sources } = progress.call.traits;
    // A source may be gone by the end of the task.
    if (actsBlindly && sources.length === 0) visit.blindCalls.add(progress);
    else this.classifyChange(visit, progress, undefined);
  }

  /** Works out whether a change repairs drift. */
  private classifyChange(
    visit: TaskProgress,
    progress: CallProgress,
    hadDrifted: boolean | undefined,
    change?: FileChange,
  ): void {
    const { call, at } = progress;
    if (!progress.isFingerprintFresh) visit.fingerprints[at] = this.fingerprintOf(call);
    progress.isFingerprintFresh = true;
    this.oldFingerprints ??= new Set(Object.values(this.old.tasks).flatMap((task) => task.desires));
    const fingerprint = visit.fingerprints[at];
    visit.hasNewArguments ||= !fingerprint || !this.oldFingerprints.has(fingerprint);
    if (visit.hasNewArguments || hadDrifted === false) return;
    if (hadDrifted) visit.foundDrift = true;
    else visit.mayHaveFoundDrift ||= suggestsDrift(call, visit.previous);
    if (change && visit.details.length < MOST_DETAILS) visit.details.push(describe(change, call));
  }

  /** Empty where a source cannot be read, which the task itself will report. */
  private fingerprintOf(call: ModuleCall): string {
    try {
      return (this.fingerprint ??= fingerprinter(this.run.records, this.run.checkout))(call);
    } catch {
      return '';
    }
  }
}

function describe(change: FileChange, { hidesContent }: ModuleCall): string {
  try {
    return describeDrift(change, hidesContent);
  } catch {
    return `${change.path} could not be read`;
  }
}
