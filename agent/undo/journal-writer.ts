// Writes one run's journal. Each entry is on the disk before its change is made.
import type { Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import {
  hasTraits,
  matches,
  traitsAfter,
  traitsOf,
  withoutAttributes,
  type Traits,
} from '../drift/traits.ts';
import type { TaskEnd } from '../engine/events.ts';
import { owedKey, type OwedHandler } from '../engine/run-types.ts';
import type { FileChange } from '../host/changes.ts';
import { makePrivateFolder, syncPath } from '../host/durable.ts';
import { isSameFile, lstatOf, realPath } from '../host/files.ts';
import { syncBeforeChange } from '../host/sync-ahead.ts';
import { removeScratch } from '../host/temporary.ts';
import type { OpaqueNotice } from '../modules/kit/run-plan.ts';
import { reportable, sourceOf } from '../report/task-event.ts';
import { messageOf } from '../values/errors.ts';
import { copyManaged } from '../drift/record.ts';
import {
  append,
  bringsCommit,
  copyOf,
  JOURNAL_VERSION,
  logOf,
  nextFolder,
  pruneJournals,
} from './journal.ts';
import type { Entry, Header, Line, Setting } from './journal.ts';
import { findOtherHardLink, MOST_BYTES_A_RUN, rareAttributes, saveCopy } from './keep.ts';
import { lookAfter, settingsOf } from './settings-writer.ts';

/** A change that has been journalled, and whose outcome is not yet known. */
interface Pending {
  entry: Entry;
  /** Undefined where a program writes the file. */
  expected: Traits | undefined;
  /** What was there, if the entry is for this change alone. */
  old?: Stats;
  isFirst: boolean;
}

/** The task that a step belongs to. */
export interface OwningTask {
  notifies: readonly OwedHandler[];
  isHandler: boolean;
}

/** The traits that a change should leave, with the attributes that it sets or keeps. */
function intended(change: FileChange, present: Traits): Traits {
  const after = traitsAfter(change, present);
  if (change.kind !== 'write' && change.kind !== 'attributes') return after;
  const kept = present.type === after.type ? present : undefined;
  const { mode = kept?.mode, uid = kept?.uid, gid = kept?.gid } = change.attributes;
  return { ...after, mode: after.type === 'link' ? undefined : mode, uid, gid };
}

export class JournalWriter {
  private folder: string | undefined;
  private readonly latest = new Map<string, Entry>();
  private readonly hardLinked: string[] = [];
  private pending: Pending[] = [];
  private pendingSettings: Setting[] = [];
  /** The present task's steps that cannot be undone, and why the undo of one was not stored. */
  private readonly taskActions = new Set<string>();
  private refusal: string | undefined;
  /** Held back until there is a journal: a run that only has commands needs none. */
  private readonly opaque: string[] = [];
  private steps = 0;
  private lastSetting = 0;
  private changes = 0;
  private bytes = 0;
  private hasComplained = false;

  constructor(
    private readonly records: string,
    private readonly header: Header,
    private readonly warn: (message: string) => void,
  ) {}

  beforeStep(step: FileChange | OpaqueNotice, author: OwningTask): void {
    this.settle();
    if ('description' in step) {
      if (!this.storeUndo(step, author)) this.taskActions.add(step.description);
    } else this.attempt(() => this.note(step, author.notifies));
  }

  afterTask({ task, status }: TaskEnd): void {
    this.settle();
    if (this.taskActions.size > 0 && status !== 'ok' && !task.isHandler) {
      this.opaque.push(
        reportable(
          `${task.name} (${sourceOf(task.position)}): ${[...this.taskActions].join(', ')}`,
        ),
      );
      if (this.folder !== undefined || bringsCommit(this.header)) this.attempt(() => this.open());
    }
    if (this.refusal !== undefined && status !== 'ok') {
      this.warn(reportable(`The task '${task.name}' cannot be rolled back: ${this.refusal}`));
    }
    this.taskActions.clear();
    this.refusal = undefined;
  }

  close(): void {
    this.settle();
    const { folder } = this;
    if (folder === undefined) return;
    this.attempt(() => {
      if (this.changes === 0 && !bringsCommit(this.header)) removeScratch(folder);
      pruneJournals(this.records);
    });
  }

  private open(): string {
    if (this.folder === undefined) {
      const folder = nextFolder(this.records, this.header.run);
      makePrivateFolder(folder);
      append(folder, { version: JOURNAL_VERSION, ...this.header });
      if (bringsCommit(this.header)) copyManaged(this.records, folder);
      [folder, dirname(folder), this.records].forEach(syncPath);
      this.folder = folder;
      // A run that is killed or runs out of time never comes to `close`.
      this.attempt(() => pruneJournals(this.records));
    }
    for (const opaque of this.opaque.splice(0)) append(this.folder, { opaque }, { durably: false });
    return this.folder;
  }

  private appendAhead(line: Line): void {
    const folder = this.open();
    append(folder, line, { durably: false });
    syncBeforeChange(logOf(folder), (error) => this.complain(error));
  }

  /** Returns whether a rollback will be able to undo the step. */
  private storeUndo(
    { undo, origin = { user: undefined, isSecret: false } }: OpaqueNotice,
    author: OwningTask,
  ): boolean {
    if (!undo) return false;
    const { files = [], reversals } = undo;
    const onlyReloads = files.length === 0 && reversals.every(({ timing }) => timing === 'reload');
    // A reload needs no undo if nothing was changed before it, or if it is a handler: a rollback
    // runs those again anyway.
    if (onlyReloads && reversals.length > 0 && (this.changes === 0 || author.isHandler))
      return false;
    try {
      const { notifies } = author;
      const group = this.steps + 1;
      // They are undone from the highest number down.
      const unnumbered = settingsOf(undo, origin).reverse();
      const settings = unnumbered.map((setting) => ({
        ...setting,
        step: ++this.steps,
        group,
        notifies,
      }));
      if (settings.some(({ timing }) => timing === undefined)) this.lastSetting = this.steps;
      for (const file of files)
        this.add({ kind: 'rewrite', path: realPath(resolve(file)) }, notifies);
      if (settings.length > 0) append(this.open(), settings);
      this.pendingSettings = settings;
      this.changes += settings.filter(({ timing }) => timing !== 'reload').length;
      return true;
    } catch (error) {
      this.refusal = messageOf(error);
      return false;
    }
  }

  private note(change: FileChange, notifies: readonly OwedHandler[]): void {
    const path = join(realPath(dirname(change.path)), basename(change.path));
    if (change.kind === 'link' && change.hard) {
      const target = realPath(resolve(change.target));
      this.hardLinked.push(path, target);
      // The attributes of a hard link are those of its target.
      if (Object.values(change.attributes).some((value) => value !== undefined))
        this.note({ kind: 'attributes', path: target, attributes: change.attributes }, notifies);
    }
    const earlier = this.latest.get(path);
    const isPlain =
      change.kind === 'write' &&
      (change.attributes.flags ?? change.attributes.context) === undefined;
    // A program that ran in between may have to be undone with the file as it found it.
    const isRewrite = isPlain && earlier?.kind === 'write' && earlier.step > this.lastSetting;
    if (
      isRewrite &&
      lstatOf(path)?.nlink === 1 &&
      earlier.after.some((traits) => hasTraits(path, traits))
    ) {
      this.extend(earlier, change, notifies);
    } else this.add({ ...change, path }, notifies);
  }

  /** A file that many tasks edit is copied once. */
  private extend(entry: Entry, change: FileChange, more: readonly OwedHandler[]): void {
    const expected = intended(change, traitsOf(entry.path, { readsContent: false }));
    const notifies = [
      ...new Map(
        [...entry.notifies, ...more].map((handler) => [owedKey(handler), handler]),
      ).values(),
    ];
    const line = { step: entry.step, after: [...entry.after, expected], notifies };
    this.appendAhead(line);
    this.pending.push({ entry: Object.assign(entry, line), expected, isFirst: false });
  }

  /** A `rewrite` is by a program, which may leave anything there. */
  private add(
    given: FileChange | { kind: 'rewrite'; path: string },
    notifies: readonly OwedHandler[],
  ): void {
    const { path } = given;
    const change = given.kind === 'rewrite' ? undefined : given;
    const folder = this.open();
    const old = lstatOf(path);
    const kind =
      change?.kind === 'directory' && old?.isDirectory() ? 'attributes' : (change?.kind ?? 'write');
    const entry: Entry = {
      step: ++this.steps,
      kind,
      path,
      notifies,
      before: { type: 'absent' },
      after: [],
    };
    try {
      entry.before = traitsOf(path, { readsContent: kind !== 'attributes' });
      entry.also = change && rareAttributes(change, old);
      if (entry.also && change && change.kind !== 'remove') {
        entry.set = { flags: change.attributes.flags, context: change.attributes.context };
      }
      entry.inPlace = change?.kind === 'write' ? change.unsafeWrites : undefined;
      if (old && !old.isSymbolicLink() && kind !== 'attributes') {
        entry.twin = findOtherHardLink(path, old, this.hardLinked);
        Object.assign(
          entry,
          saveCopy(path, old, copyOf(folder, entry.step), MOST_BYTES_A_RUN - this.bytes),
        );
        this.bytes += entry.bytes ?? 0;
      }
    } catch (error) {
      removeScratch(copyOf(folder, entry.step));
      entry.lost = messageOf(error);
      this.warn(`The change to ${path} cannot be rolled back: ${entry.lost}`);
    }
    const expected = change && intended(change, entry.before);
    entry.after = expected ? [expected] : [{ type: 'file' }, { type: 'absent' }];
    this.appendAhead(entry);
    this.latest.set(path, entry);
    this.pending.push({ entry, expected, old, isFirst: true });
    this.changes++;
  }

  /**
   * Records what the last changes really left. If the run is killed first, the expected traits are
   * used.
   */
  settle(): void {
    for (const pending of this.pending.splice(0)) this.attempt(() => this.settleOne(pending));
    if (this.pendingSettings.length > 0)
      this.attempt(() => this.settleSettings(this.pendingSettings.splice(0)));
  }

  private settleSettings(settings: readonly Setting[]): void {
    const seen = lookAfter(settings);
    this.changes -= seen.filter(
      ({ found, left, timing }) => found === left && timing !== 'reload',
    ).length;
    const lines = seen.map(({ step, left }) => ({ step, left }));
    if (lines.length > 0) append(this.open(), lines, { durably: false });
  }

  private settleOne({ entry, expected, old, isFirst }: Pending): void {
    const { step, path, kind, before } = entry;
    const isSameEntry = !old || (!old.isDirectory() && isSameFile(old, lstatOf(path)));
    const isByDigest = expected?.digest !== undefined;
    const found = traitsOf(path, { readsContent: isByDigest });
    if (expected ? matches(found, withoutAttributes(expected)) : !hasTraits(path, before)) {
      const lacksDigest = found.type === 'file' && !isByDigest && kind !== 'attributes';
      entry.after = [lacksDigest ? traitsOf(path, { readsContent: true }) : found];
    } else if (!expected || (isFirst && isSameEntry && hasTraits(path, before))) {
      // Nothing was changed, as when `validate` refuses the new content.
      entry.after = [];
      this.changes--;
      this.bytes -= entry.bytes ?? 0;
      removeScratch(copyOf(this.open(), step));
    } else return;
    append(this.open(), { step, after: entry.after }, { durably: false });
  }

  /**
   * The run goes on without its journal: on a full disk, the playbook may be what frees some space.
   */
  private attempt(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      this.complain(error);
    }
  }

  private complain(error: unknown): void {
    if (!this.hasComplained)
      this.warn(`Some changes of this run cannot be rolled back: ${messageOf(error)}`);
    this.hasComplained = true;
  }
}
