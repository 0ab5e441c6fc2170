// Checks a commit out in a copy of the checkout, which brings along generated passwords and other
// untracked files.
import { dirname, join } from 'node:path';
import { realPath, statOf } from '../host/files.ts';
import { takeLock } from '../host/lock.ts';
import { diskScratchFolder, scratchFolder } from '../host/temporary.ts';
import { Checkout } from '../source/checkout/checkout.ts';
import { Remote } from '../source/remote.ts';
import type { Viewer } from '../converge/attempt.ts';
import { checkoutOf, recordsOf, runLockOf } from '../settings/places.ts';
import type { Preparing } from '../converge/prepare.ts';
import type { Settings } from '../settings/settings.ts';
import { StateStore } from '../state/state-store.ts';
import { checkIsNoReplay, checkSignature } from '../converge/trust.ts';
import { copyWhole } from '../undo/pinned.ts';

export interface Staged extends Preparing {
  readonly commit: string;
  /** Each scratch folder, with the real one that it stands for. */
  readonly standIns: readonly (readonly [scratch: string, real: string])[];
}

/**
 * It lies beside the checkout, so that a relative path which leads out of it leads to the same
 * place.
 */
function folderBeside(real: string): string {
  try {
    return realPath(scratchFolder(dirname(real)));
  } catch {
    return realPath(diskScratchFolder());
  }
}

async function copyCheckout(
  settings: Settings,
  real: string,
  copy: string,
  viewer: Viewer,
): Promise<void> {
  if (!statOf(join(real, '.git'))) return;
  const onWait = (holder: number): void =>
    viewer.say(`Waiting for the run in process ${holder} to end.`);
  const lock = await takeLock(runLockOf(settings), settings.timeoutMs, onWait);
  try {
    copyWhole(`${real}/.`, copy);
  } finally {
    lock.release();
  }
}

/** Throws unless the commit is trusted. The scratch folders go when the process ends. */
export async function stageCommit(
  settings: Settings,
  viewer: Viewer,
  request: Preparing['options']['request'],
): Promise<Staged> {
  const { full, trackSubs } = settings;
  const warn = (message: string): void => viewer.warn(message);
  const remote = new Remote(settings.repo, settings);
  const asked = await remote.tip(settings.ref);
  const realRecords = recordsOf(settings.stateDir, checkoutOf(settings));
  const real = realPath(checkoutOf(settings));
  const copy = folderBeside(real);
  const records = diskScratchFolder();
  await copyCheckout(settings, real, copy, viewer);
  // What it would say of edits and saved commits is about the copy.
  const checkout = new Checkout(copy, {
    remote,
    records,
    full,
    trackSubs,
    clean: true,
    warn: () => {},
  });
  const stored = new StateStore(settings, realRecords, { isReadOnly: true, onNote: () => {} });
  const { tip, commit } = await checkout.repository().obtain(asked);
  stored.tell({ type: 'tip_fetched', tip });
  const preparing = { settings, checkout, stored, warn, options: { request } };
  await checkSignature(preparing, commit.id);
  await checkIsNoReplay(preparing, commit);
  await checkout.restore(commit.id, tip);
  const standIns = [
    [copy, real],
    [records, realRecords],
  ] as const;
  return { ...preparing, commit: commit.id, standIns };
}
