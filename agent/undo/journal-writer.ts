// Writes one run's journal. Each entry is on the disk before its change is made.
import type { Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { TaskEnd } from '../engine/events.ts';
import type { OwedHandler } from '../engine/run-types.ts';
import type { FileChange } from '../host/changes.ts';
import { makePrivateFolder, syncPath } from '../host/durable.ts';
import { isSameFile, lstatOf, realPath } from '../host/files.ts';
import { removeScratch } from '../host/temporary.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { reportable, sourceOf } from '../report/task-event.ts';
import { messageOf } from '../values/errors.ts';
import { copyManaged } from '../drift/record.ts';
import { append, bringsCommit, copyOf, JOURNAL_VERSION, nextFolder, pruneJournals } from './journal.ts';
import type { Entry, Header } from './journal.ts';
import { findTwin, keep, MOST_BYTES_A_RUN, rareAttributes } from './keep.ts';
import { hasTraits, traitsAfter, traitsOf, type Traits } from '../drift/traits.ts';

/** A change that has been journalled, and whose outcome is not yet known. */
interface Pending {
  entry: Entry;
  expected: Traits;
  /** What was there, if the entry is for this change alone. */
  old?: Stats;
  isFirst: boolean;
}

export class JournalWriter {
  private folder: string | undefined;
  private readonly latest = new Map<string, Entry>();
  private readonly hardLinked: string[] = [];
  private pending: Pending[] = [];
  private readonly taskActions = new Set<string>();
  /** Held back until there is a journal: a run that only has commands needs none. */
  private readonly opaque: string[] = [];
  private steps = 0;
  private changes = 0;
  private bytes = 0;
  private hasComplained = false;

  constructor(
    private readonly records: string,
    private readonly header: Header,
    private readonly warn: (message: string) => void,
  ) {}

  beforeStep(step: StepNotice, notifies: readonly OwedHandler[]): void {
    this.settle();
    if ('description' in step) this.taskActions.add(step.description);
    else if (step.kind !== 'claim') this.attempt(() => this.note(step, notifies));
  }

  afterTask({ task, status }: TaskEnd): void {
    this.settle();
    if (this.taskActions.size > 0 && status !== 'ok' && !task.isHandler) {
      this.opaque.push(reportable(`${task.name} (${sourceOf(task.position)}): ${[...this.taskActions].join(', ')}`));
      if (this.folder !== undefined || bringsCommit(this.header)) this.attempt(() => this.open());
    }
    this.taskActions.clear();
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
    }
    for (const opaque of this.opaque.splice(0)) append(this.folder, { opaque }, { durably: false });
    return this.folder;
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
    const isRewrite = change.kind === 'write' && change.attributes.flags === undefined && earlier?.kind === 'write';
    if (isRewrite && lstatOf(path)?.nlink === 1 && earlier.after.some((traits) => hasTraits(path, traits))) {
      this.extend(earlier, change, notifies);
    } else this.add({ ...change, path }, notifies);
  }

  /** A file that many tasks edit is copied once. */
  private extend(entry: Entry, change: FileChange, more: readonly OwedHandler[]): void {
    const expected = traitsAfter(change, entry.before);
    const notifies = [...new Map([...entry.notifies, ...more].map((debt) => [JSON.stringify(debt), debt])).values()];
    const line = { step: entry.step, after: [...entry.after, expected], notifies };
    append(this.open(), line);
    this.pending.push({ entry: Object.assign(entry, line), expected, isFirst: false });
  }

  private add(change: FileChange, notifies: readonly OwedHandler[]): void {
    const { path } = change;
    const folder = this.open();
    const old = lstatOf(path);
    const kind = change.kind === 'directory' && old?.isDirectory() ? 'attributes' : change.kind;
    const entry: Entry = { step: ++this.steps, kind, path, notifies, before: { type: 'absent' }, after: [] };
    try {
      entry.before = traitsOf(path, { readsContent: kind !== 'attributes' });
      entry.also = rareAttributes(change, old);
      entry.inPlace = change.kind === 'write' ? change.unsafeWrites : undefined;
      if (old && !old.isSymbolicLink() && kind !== 'attributes') {
        entry.twin = findTwin(path, old, this.hardLinked);
        Object.assign(entry, keep(path, old, copyOf(folder, entry.step), MOST_BYTES_A_RUN - this.bytes));
        this.bytes += entry.bytes ?? 0;
      }
    } catch (error) {
      removeScratch(copyOf(folder, entry.step));
      entry.lost = messageOf(error);
      this.warn(`The change to ${path} cannot be rolled back: ${entry.lost}`);
    }
    const expected = traitsAfter(change, entry.before);
    entry.after = [expected];
    append(folder, entry);
    this.latest.set(path, entry);
    this.pending.push({ entry, expected, old, isFirst: true });
    this.changes++;
  }

  /** Notes exactly what the last changes left. If the run is killed first, what they were to leave stands for it. */
  private settle(): void {
    for (const pending of this.pending.splice(0)) this.attempt(() => this.settleOne(pending));
  }

  private settleOne({ entry, expected, old, isFirst }: Pending): void {
    const { step, path, kind, before } = entry;
    if (hasTraits(path, expected)) {
      entry.after = [traitsOf(path, { readsContent: kind !== 'attributes' })];
    } else if (isFirst && !old?.isDirectory() && (!old || isSameFile(old, lstatOf(path))) && hasTraits(path, before)) {
      // It failed, as when `validate` refuses the new content.
      entry.after = [];
      this.changes--;
      this.bytes -= entry.bytes ?? 0;
      removeScratch(copyOf(this.open(), step));
    } else return;
    append(this.open(), { step, after: entry.after }, { durably: false });
  }

  /** The run goes on without its journal: on a full disk, the playbook may be what frees some space. */
  private attempt(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      if (!this.hasComplained) this.warn(`Some changes of this run cannot be rolled back: ${messageOf(error)}`);
      this.hasComplained = true;
    }
  }
}
