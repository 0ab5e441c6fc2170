// Whether the repository is out of reach. Polls take no lock, so this has a file of its own.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { statOf } from '../host/files.ts';
import { readRecord } from './records.ts';

export interface FetchTrouble {
  readonly since: string;
  readonly failures: number;
  readonly error: string;
}

const VERSION = 1;
const FILE = 'fetch-trouble.json';

export function readFetchTrouble(stateDir: string): FetchTrouble | undefined {
  return readRecord<{ trouble: FetchTrouble }>(join(stateDir, FILE), VERSION)?.trouble;
}

export function addFetchFailure(stateDir: string, error: string): void {
  const { since = new Date().toISOString(), failures = 0 } = readFetchTrouble(stateDir) ?? {};
  const trouble: FetchTrouble = { since, failures: failures + 1, error };
  writeAtomically(join(stateDir, FILE), JSON.stringify({ version: VERSION, trouble }));
}

/** Returns whether fetches had been failing. */
export function endFetchTrouble(stateDir: string): boolean {
  if (!statOf(join(stateDir, FILE))) return false;
  rmSync(join(stateDir, FILE), { force: true });
  return true;
}
