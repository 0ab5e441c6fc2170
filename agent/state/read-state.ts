import { EMPTY_STATE, type State } from '../core/state.ts';
import { allRecords, checkoutOf, recordsOf } from '../settings/places.ts';
import type { Settings } from '../settings/settings.ts';
import { latestOf, readStored, type Snapshot } from './state-file.ts';

/** What a pass leaves with the agent, in case the disk does not keep it. */
export interface Remembered extends Snapshot {
  /** The folder that it belongs in. */
  readonly records: string;
  /** Why the pass could not store something. */
  readonly fault?: string;
}

/**
 * Reads the state without a lock. With no repository in the settings, it is that of the last
 * checkout.
 */
export function readState(settings: Settings, remembered?: Remembered): State {
  const { stateDir, repo } = settings;
  const records = repo === '' ? allRecords(stateDir)[0] : recordsOf(stateDir, checkoutOf(settings));
  if (records === undefined) return EMPTY_STATE;
  return latestOf(
    records,
    readStored(records),
    remembered?.records === records ? remembered : undefined,
  ).state;
}
