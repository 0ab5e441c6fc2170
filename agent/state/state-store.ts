// Holds the state for one pass: it hands each event to the core, and stores what comes back.
import { renameSync } from 'node:fs';
import { decide } from '../core/decide.ts';
import { flattened, type OwedList } from '../core/owed.ts';
import type { Action, Event, Note, Policy } from '../core/protocol.ts';
import type { State } from '../core/state.ts';
import type { Pass } from '../core/turn.ts';
import { writeDurably } from '../host/durable.ts';
import type { Settings } from '../settings/settings.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { storeOwedLog } from './owed-log.ts';
import { nowFor, policyOf } from './policy.ts';
import { formatState, latestOf, readStored, stateFileOf, type Snapshot } from './state-file.ts';

export interface StateStoreOptions {
  readonly isReadOnly: boolean;
  /**
   * What the agent was left with by its last pass. It stands in for a state that is lost, or could
   * not be stored.
   */
  readonly remembered?: Snapshot;
  onNote(note: Note): void;
}

/**
 * The state as text, to tell whether it must be written. The clock moves in every decision, which
 * is worth a write only once a boot, and while a commit waits.
 */
function comparableText(state: State): string {
  const clock = state.waiting ? state.clock : state.clock?.readAt.boot;
  return JSON.stringify({ ...state, clock, owed: undefined });
}

/** Only the holder of the run lock may write through one. */
export class StateStore {
  readonly policy: Policy;
  /** Neither the disk nor the agent knew of this checkout. */
  readonly isNew: boolean;
  /** Why the state on the disk is not this one, if so. */
  fault: string | undefined;
  private current: { state: State; pass?: Pass };
  private serial: number;
  private stored: { text?: string; owed?: OwedList } = {};
  private hasWarned = false;

  constructor(
    private readonly settings: Settings,
    private readonly records: string,
    private readonly options: StateStoreOptions,
  ) {
    this.policy = policyOf(settings);
    const stored = readStored(records);
    const latest = latestOf(records, stored, options.remembered);
    this.isNew = typeof stored !== 'object' && !options.remembered;
    this.serial = latest.serial;
    this.current = { state: latest.state };
    if (latest === stored && !stored.isMigrated)
      this.stored = { text: comparableText(latest.state), owed: latest.state.owed };
    if (stored === 'damaged' && !options.isReadOnly) this.setAside();
  }

  get state(): State {
    return this.current.state;
  }

  get snapshot(): Snapshot {
    return { serial: this.serial, state: { ...this.state, owed: flattened(this.state.owed) } };
  }

  /** Hands an event to the core. Returns the step that is next, or in progress. */
  tell(event: Event): Action | undefined {
    const { notes, ...next } = decide(this.current, this.policy, nowFor(this.settings), event);
    this.current = next;
    for (const note of notes) this.options.onNote(note);
    return next.pass.step;
  }

  /**
   * The same for an event that must be on the disk before the host changes. If storing fails, the
   * state is left as it was, and this throws.
   */
  tellDurably(event: Event): void {
    const before = this.current;
    this.tell(event);
    try {
      this.save();
    } catch (error) {
      this.current = before;
      throw error;
    }
  }

  /** Only warns if storing fails: on a full disk, the playbook may be what frees some space. */
  trySave(): void {
    try {
      this.save();
    } catch (error) {
      if (!this.hasWarned) this.options.onNote({ kind: 'warning', text: messageOf(error) });
      this.hasWarned = true;
    }
  }

  /** Returns once the state is on the disk. If nothing has changed, it costs no system call. */
  private save(): void {
    const { state, stored, records } = this;
    const text = comparableText(state);
    if (this.options.isReadOnly || (text === stored.text && state.owed === stored.owed)) return;
    try {
      if (state.owed !== stored.owed) storeOwedLog(records, stored.owed, state.owed);
      stored.owed = state.owed;
      if (text !== stored.text)
        writeDurably(stateFileOf(records), formatState({ serial: ++this.serial, state }));
      stored.text = text;
      this.fault = undefined;
    } catch (cause) {
      this.serial++;
      this.stored = {};
      this.fault = `Cannot store the state in ${stateFileOf(records)}: ${messageOf(cause)}`;
      throw new KedgeError(this.fault, { cause });
    }
  }

  private setAside(): void {
    const file = stateFileOf(this.records);
    const loss = this.isNew ? ': past commits are forgotten' : '';
    this.options.onNote({ kind: 'warning', text: `${file} is damaged and was moved aside${loss}` });
    try {
      renameSync(file, `${file}.damaged`);
    } catch {
      // Then it cannot be replaced either, and storing says so.
    }
  }
}
