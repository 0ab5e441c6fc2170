// What kedge remembers of one checkout between runs. Only the holder of the run lock writes it.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import type { OwedHandler } from '../engine/run-types.ts';
import { writeDurably } from '../host/durable.ts';
import { readText } from '../host/files.ts';
import { shortCommit } from '../report/text.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import type { Sighting, Waiting } from './choose.ts';
import { allRecords, checkoutOf, recordsOf } from '../settings/places.ts';
import type { Settings } from '../settings/settings.ts';

export { runLockOf } from '../settings/places.ts';

export interface Tried {
  commit: string;
  /** `running` with no process behind it means that the run was killed, or that the host went down. */
  status: 'running' | 'ok' | 'changed' | 'failed';
  /** When the status last changed. A run that finds nothing to do writes no state. */
  time: number;
  /** Runs in a row that did not succeed. */
  failures: number;
  error?: string;
  /** While running: which start of the machine it runs in. */
  boot?: string;
}

export interface State {
  /** Without credentials. What is known of commits holds only for this repository. */
  repo?: string;
  /** The last answer to "what is the tip?" that was dealt with, and the full name of its branch or tag. */
  tip?: string;
  tipName?: string;
  /** That tip was fetched and passed the checks of trust, so the same answer is no news. */
  isTipAccepted?: boolean;
  /** Accepted tips that have not yet been applied, oldest first. */
  sightings: Sighting[];
  tried?: Tried;
  /** The last commit whose run succeeded. */
  good?: string;
  /** The last few that have succeeded. None of those is rolled back by itself. */
  succeeded?: string[];
  refused?: { commit: string; error: string; failures: number };
  /** A YAML file that turned out not to parse only when a run of that commit came to it. */
  unparsable?: { commit: string; file: string; isVariables: boolean };
  /** Each choice of playbooks, tags and limit whose last run did not succeed. */
  unfinished?: string[];
  /** A commit that is not to be applied again until a person says so. */
  held?: { commit: string; reason: string };
  /** A rollback that has begun and not ended. */
  undoing?: { commit: string; runs: string[]; playbooks: string[] };
  waiting?: Waiting;
  /** When to try again after a failure. */
  retryAt?: number;
  /** Each with the playbooks whose run notified it. */
  owed: (OwedHandler & { playbooks?: string[] })[];
  /** The handler that was last begun and not seen to end, and how often in a row that has happened. */
  paying?: { handler: string; count: number };
  /** The last tip that was applied. Where commits must be signed, no older one is accepted from the same source. */
  newest?: { source: string; commit: string; time: number };
  /** Commits whose signatures were checked, and a stamp of the signers that they were checked against. */
  verified?: { signers: string; commits: string[] };
  /** Reboots by one commit, since its last run that needed none. */
  reboots?: { commit: string; count: number };
}

const VERSION = 1;
const FILE = 'state.json';

export function emptyState(): State {
  return { sightings: [], owed: [] };
}

/** Whether running a commit again would be a repeat of a run that succeeded. */
export function isApplied({ tried, owed }: State, commit: string): boolean {
  return tried?.commit === commit && ['ok', 'changed'].includes(tried.status) && owed.length === 0;
}

export function describeHold({ commit, reason }: NonNullable<State['held']>): string {
  return `The commit ${shortCommit(commit)} is held: ${reason}. Push a new one, or run: kedge rollback --release`;
}

/** Undefined if the text is damaged. */
function parseState(text: string, file: string): State | undefined {
  let stored: (State & { version?: unknown }) | null;
  try {
    stored = JSON.parse(text) as State | null;
  } catch {
    return undefined;
  }
  if (typeof stored?.version === 'number' && stored.version > VERSION) {
    throw new KedgeError(`${file} was written by a newer kedge (format ${stored.version})`, {
      hint: 'Upgrade kedge, or remove that file to start afresh.',
    });
  }
  const isRecords = (list: unknown): boolean => Array.isArray(list) && list.every((item) => item instanceof Object);
  return stored?.version === VERSION && [stored.owed, stored.sightings].every(isRecords) ? stored : undefined;
}

/** For those who only look: it needs no lock. With no repository in the settings, it is that of the last checkout. */
export function readState(settings: Settings): State {
  const { stateDir, repo } = settings;
  const records = repo === '' ? allRecords(stateDir)[0] : recordsOf(stateDir, checkoutOf(settings));
  const file = records && join(records, FILE);
  return (file && parseState(readText(file) ?? '', file)) || emptyState();
}

export class StateFile {
  state: State;
  private readonly file: string;
  private stored: string | undefined;

  constructor(
    records: string,
    private readonly options: { isReadOnly: boolean; warn: (message: string) => void },
  ) {
    this.file = join(records, FILE);
    this.stored = readText(this.file);
    const state = this.stored === undefined ? emptyState() : parseState(this.stored, this.file);
    this.state = state ?? emptyState();
    if (state || options.isReadOnly) return;
    renameSync(this.file, `${this.file}.damaged`);
    options.warn(`${this.file} is damaged and was moved aside: owed handlers and past commits are forgotten`);
  }

  /** Returns once the state is on the disk. If nothing has changed, it costs no system call. */
  save(): void {
    const text = JSON.stringify({ version: VERSION, ...this.state });
    if (text === this.stored || this.options.isReadOnly) return;
    try {
      writeDurably(this.file, text);
    } catch (cause) {
      throw new KedgeError(`Cannot store the state in ${this.file}: ${messageOf(cause)}`, { cause });
    }
    this.stored = text;
  }

  /** For where a run should go on without it: on a full disk, the playbook may be what frees some space. */
  trySave(): void {
    try {
      this.save();
    } catch (error) {
      this.options.warn(messageOf(error));
    }
  }
}
