// Brings what is mounted at a place in line with its entry in fstab.
import { listFolder, statOf } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { FstabEntry } from './fstab.ts';
import { compareSource, isBind, isInMemory, unmetOptions, type LiveMount } from './live-mounts.ts';
import type { Mounter } from './mounter.ts';

export interface WantedMount {
  entry: FstabEntry;
  /** What fstab had before, where the task has just changed it. */
  edit: { old: FstabEntry | undefined } | undefined;
  /** How `mount` finds the table. */
  args: readonly string[];
}

/** A container has other sources here than a machine, and neither outlives an unmount. */
const VITAL_PLACES = ['/', '/dev', '/dev/pts', '/proc', '/run', '/sys'];

function holdsOnlyCopy(live: LiveMount): boolean {
  return isInMemory(live) && listFolder(live.path).length > 0;
}

/**
 * Unless it is told `bind`, a remount changes the whole file system behind a bind mount, whatever
 * fstab says.
 */
export function remountOptions(entry: FstabEntry | undefined, options: readonly string[]): string {
  return [...(entry && isBind(entry) ? ['bind'] : []), ...options].join(',');
}

/** Some file systems, such as NFS, cannot be remounted with other options. */
export function* refresh(mounter: Mounter, args: readonly string[], opts?: string): SyncPlan {
  try {
    return yield* mounter.remount(args, opts);
  } catch (error) {
    const live = mounter.current();
    const mustStay =
      live !== undefined && (holdsOnlyCopy(live) || VITAL_PLACES.includes(live.path));
    if (!(error instanceof ModuleFailure) || mustStay) throw error;
  }
  if (mounter.current()) yield* mounter.unmount();
  yield* mounter.mount(args);
}

function* replace(mounter: Mounter, live: LiveMount, { entry, args }: WantedMount): SyncPlan {
  if (isBind(entry) && !statOf(entry.src)) {
    throw new MissingFailure(`Error mounting ${mounter.path}: ${entry.src} does not exist`);
  }
  if (holdsOnlyCopy(live)) {
    mounter.task.warn(
      `The ${live.fstype} at ${live.path} holds files, so it stays, under the new mount.`,
    );
    return yield* mounter.mount(args);
  }
  yield* mounter.unmount();
  const beneath = mounter.task.checkMode ? undefined : mounter.current();
  if (!beneath || compareSource(mounter.task, beneath, entry) !== 'same')
    yield* mounter.mount(args);
}

/** Says whether that changed the mount. */
function* repairOptions(
  mounter: Mounter,
  live: LiveMount,
  { entry, args }: WantedMount,
): SyncPlan<boolean> {
  const unmet = unmetOptions(live, entry);
  if (unmet.length === 0) return false;
  yield* mounter.remount(args, remountOptions(entry, unmet));
  const after = mounter.task.checkMode ? undefined : mounter.current();
  const left = after ? unmetOptions(after, entry) : [];
  if (left.length > 0)
    mounter.task.warn(`The kernel did not take ${left.join(',')} for ${mounter.path}.`);
  return left.length < unmet.length;
}

/**
 * One device has many names, so only a path or a share in fstab can be told to have become another.
 */
function hasNewSource({ entry, edit }: WantedMount): boolean {
  const old = edit?.old;
  return (
    old !== undefined &&
    old.src !== entry.src &&
    ![old, entry].some(({ src }) => /^[A-Z]+=/.test(src))
  );
}

/** Says whether it changed anything. */
export function* ensureMount(mounter: Mounter, wanted: WantedMount): SyncPlan<boolean> {
  const { task, planned } = mounter;
  const { entry, edit, args } = wanted;
  if (planned && !edit) return false;
  const live = mounter.current();
  if (!live) {
    yield* mounter.mount(args);
    return true;
  }
  const source = compareSource(task, live, entry);
  const isOther = source === 'other' || (source === 'unknown' && hasNewSource(wanted));
  if (isOther && !VITAL_PLACES.includes(live.path)) {
    yield* replace(mounter, live, wanted);
    return true;
  }
  if (source !== 'same') {
    const doubt = isOther
      ? `It is in use, so ${entry.src} was not put there.`
      : `It may not be ${entry.src}.`;
    task.warn(`${live.path} has ${live.src} mounted. ${doubt}`);
  }
  if (!edit) return yield* repairOptions(mounter, live, wanted);
  yield* refresh(mounter, args, remountOptions(entry, unmetOptions(live, entry)));
  return true;
}
