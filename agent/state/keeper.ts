// Holds the state for one pass: it hands each event to the core, and stores what comes back.
import { renameSync } from 'node:fs';
import { decide } from '../core/decide.ts';
import { balanced, type Ledger } from '../core/owed.ts';
import type { Event, Note, Policy, Action } from '../core/protocol.ts';
import type { State } from '../core/state.ts';
import type { Pass } from '../core/turn.ts';
import { writeDurably } from '../host/durable.ts';
import type { Settings } from '../settings/settings.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { storeOwedLog } from './owed-log.ts';
import { nowFor, policyOf } from './policy.ts';
import { formatState, latestOf, readStored, stateFileOf, type Snapshot } from './state-file.ts';

export interface KeeperOptions {
  readonly isReadOnly: boolean;
  /** What the agent was left with by its last pass. It stands in for a state that is lost, or could not be stored. */
  readonly remembered?: Snapshot;
  hear(note: Note): void;
}

/** The time passes in every decision. That alone is worth a write only once a boot, and while a commit waits. */
function essenceOf(state: State): string {
  const clock = state.waiting ? state.clock : state.clock?.readAt.boot;
  return JSON.stringify({ ...state, clock, owed: undefined });
}

/** Only the holder of the run lock may have one that writes. */
export class Keeper {
  readonly policy: Policy;
  /** Neither the disk nor the agent knew of this checkout. */
  readonly isNew: boolean;
  /** Why the state on the disk is not this one, if so. */
  fault: string | undefined;
  private current: { state: State; pass?: Pass };
  private serial: number;
  private stored: { essence?: string; owed?: Ledger } = {};
  private hasWarned = false;

  constructor(
    private readonly settings: Settings,
    private readonly records: string,
    private readonly options: KeeperOptions,
  ) {
    this.policy = policyOf(settings);
    const stored = readStored(records);
    const latest = latestOf(records, stored, options.remembered);
    this.isNew = typeof stored !== 'object' && !options.remembered;
    this.serial = latest.serial;
    this.current = { state: latest.state };
    if (latest === stored && !stored.isMigrated)
      this.stored = { essence: essenceOf(latest.state), owed: latest.state.owed };
    if (stored === 'damaged' && !options.isReadOnly) this.setAside();
  }

  get state(): State {
    return this.current.state;
  }

  get snapshot(): Snapshot {
    return { serial: this.serial, state: { ...this.state, owed: balanced(this.state.owed) } };
  }

  /** Gives the step that is next, or in progress. */
  tell(event: Event): Action | undefined {
    const { notes, ...next } = decide(this.current, this.policy, nowFor(this.settings), event);
    this.current = next;
    for (const note of notes) this.options.hear(note);
    return next.pass.step;
  }

  /** For what must not be done unless it is on the disk first. If this throws, it has not happened. */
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

  /** For where a pass should go on without it: on a full disk, the playbook may be what frees some space. */
  trySave(): void {
    try {
      this.save();
    } catch (error) {
      if (!this.hasWarned) this.options.hear({ kind: 'warning', text: messageOf(error) });
      this.hasWarned = true;
    }
  }

  /** Returns once the state is on the disk. If nothing has changed, it costs no system call. */
  private save(): void {
    const { state, stored, records } = this;
    const essence = essenceOf(state);
    if (this.options.isReadOnly || (essence === stored.essence && state.owed === stored.owed))
      return;
    try {
      if (state.owed !== stored.owed) storeOwedLog(records, stored.owed, state.owed);
      stored.owed = state.owed;
      if (essence !== stored.essence)
        writeDurably(stateFileOf(records), formatState({ serial: ++this.serial, state }));
      stored.essence = essence;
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
    this.options.hear({ kind: 'warning', text: `${file} is damaged and was moved aside${loss}` });
    try {
      renameSync(file, `${file}.damaged`);
    } catch {
      // Then it cannot be replaced either, and storing says so.
    }
  }
}
