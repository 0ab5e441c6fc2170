// state.json: all of the state but the owed handlers.
import { join } from 'node:path';
import { EMPTY_STATE, type State } from '../core/state.ts';
import { readText } from '../host/files.ts';
import { KedgeError } from '../values/errors.ts';
import { migrate, type Format1 } from './migrate.ts';
import { readOwedLog } from './owed-log.ts';

/**
 * A state, and how many changes led to it. Of two copies, the one with the higher number is the
 * later.
 */
export interface Snapshot {
  readonly serial: number;
  readonly state: State;
}

export type Stored = (Snapshot & { readonly isMigrated?: boolean }) | 'missing' | 'damaged';

const VERSION = 2;

export function stateFileOf(records: string): string {
  return join(records, 'state.json');
}

export function formatState({ serial, state }: Snapshot): string {
  return JSON.stringify({ version: VERSION, serial, ...state, owed: undefined });
}

function parse(text: string): Record<string, unknown> | undefined {
  try {
    return (JSON.parse(text) as Record<string, unknown> | null) ?? undefined;
  } catch {
    return undefined;
  }
}

function areRecords(...lists: unknown[]): boolean {
  return lists.every((list) => Array.isArray(list) && list.every((item) => item instanceof Object));
}

export function readStored(records: string): Stored {
  const file = stateFileOf(records);
  const text = readText(file);
  if (text === undefined) return 'missing';
  const { version, serial, ...fields } = parse(text) ?? {};
  if (typeof version === 'number' && version > VERSION) {
    throw new KedgeError(`${file} was written by a newer kedge (format ${version})`, {
      hint: 'Upgrade kedge, or remove that file to start afresh.',
    });
  }
  if (version === 1 && areRecords(fields.owed, fields.sightings)) {
    return { serial: 0, state: migrate(fields as unknown as Format1), isMigrated: true };
  }
  if (
    version !== VERSION ||
    !areRecords(fields.sightings, fields.commits, fields.selections, fields.trial)
  ) {
    return 'damaged';
  }
  return {
    serial: Number(serial) || 0,
    state: { ...EMPTY_STATE, ...fields, owed: readOwedLog(records) },
  };
}

/**
 * The later of what is stored and what the agent remembers. The owed handlers outlive the loss of
 * the rest.
 */
export function latestOf(
  records: string,
  stored: Stored,
  remembered: Snapshot | undefined,
): Snapshot {
  if (typeof stored === 'object')
    return remembered && remembered.serial > stored.serial ? remembered : stored;
  return remembered ?? { serial: 0, state: { ...EMPTY_STATE, owed: readOwedLog(records) } };
}
