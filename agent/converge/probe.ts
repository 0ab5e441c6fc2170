// For `kedge install`: would these settings work? It leaves the checkout and the state alone.
import { join } from 'node:path';
import { diskScratchFolder, removeScratch } from '../host/temporary.ts';
import { Checkout } from '../source/checkout/checkout.ts';
import { Remote } from '../source/remote.ts';
import { findPlaybooks } from './playbooks.ts';
import type { Settings } from '../settings/settings.ts';
import { StateStore } from '../state/state-store.ts';
import { checkSignature } from './trust.ts';

export interface Probe {
  readonly commit: string;
  /** Those that this host would run. */
  readonly playbooks: string[];
  /** A scratch folder with the commit's files. */
  readonly checkout: string;
}

/**
 * Throws a FetchError if the repository cannot be read, a Refusal if its tip is not to be trusted
 * or checked out, and another KedgeError if it has no playbook for this host. Nothing in the
 * repository is run.
 */
export async function probeRepository(
  settings: Settings,
  warn: (message: string) => void,
  inspect: (probe: Probe) => void,
): Promise<void> {
  const remote = new Remote(settings.repo, settings);
  const asked = await remote.tip(settings.ref);
  const records = diskScratchFolder();
  try {
    const checkout = new Checkout(join(records, 'checkout'), { remote, records, warn });
    const { tip, commit } = await checkout.repository().obtain(asked);
    const stored = new StateStore(settings, records, { isReadOnly: true, onNote: () => {} });
    stored.tell({ type: 'tip_fetched', tip });
    await checkSignature({ settings, checkout, stored, warn }, commit.id);
    await checkout.restore(commit.id, tip);
    const playbooks = findPlaybooks(checkout.path, settings);
    inspect({ commit: commit.id, playbooks, checkout: checkout.path });
  } finally {
    removeScratch(records);
  }
}
