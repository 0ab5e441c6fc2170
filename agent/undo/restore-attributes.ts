// Which attributes a rollback gives a path. It goes by what its step changed: any other stays as it
// is now.
import type { Traits } from '../drift/traits.ts';
import type { Attributes } from '../host/changes.ts';
import { flagsAfter, readFlags } from '../host/file-flags.ts';
import { readContext } from '../host/selinux-context.ts';
import { KedgeError } from '../values/errors.ts';
import type { Entry } from './journal.ts';

const SET_ID = 0o6000;

export function changedSince(): KedgeError {
  return new KedgeError('it was changed since');
}

/** Changing the owner takes three system calls, and a kill may have come between them. */
function isHalfwayMode(before: Traits, left: Traits, mode = 0): boolean {
  if (before.uid === left.uid && before.gid === left.gid) return false;
  const shared = (before.mode ?? 0) & (left.mode ?? 0);
  return [shared, shared & ~SET_ID, (left.mode ?? 0) & ~SET_ID].includes(mode);
}

/**
 * Throws if someone has changed again what the step changed. `left` lacks what a killed run did not
 * get to see.
 */
export function ownerAndMode(before: Traits, left: Traits, now: Traits): Attributes {
  const chosen = (name: 'mode' | 'uid' | 'gid'): number | undefined => {
    if (name === 'mode' && isHalfwayMode(before, left, now.mode)) return before.mode;
    if (left[name] === before[name]) return now[name];
    if ([undefined, now[name]].includes(left[name]) || now[name] === before[name])
      return before[name];
    throw changedSince();
  };
  return { mode: chosen('mode'), uid: chosen('uid'), gid: chosen('gid') };
}

/**
 * Refuses to make a file set-id for another user if its present owner may have changed its content
 * or mode.
 */
export function checkSetId(
  wanted: Attributes,
  before: Traits,
  now: Traits,
  isEdited: boolean,
): void {
  const bits = (wanted.mode ?? 0) & SET_ID;
  if (now.type !== 'file' || bits === 0) return;
  const changesHands = wanted.uid !== now.uid || wanted.gid !== now.gid;
  const gainsRights = changesHands || (bits & ~(now.mode ?? 0)) !== 0;
  if (gainsRights && (isEdited || (bits & ~(before.mode ?? 0)) !== 0)) throw changedSince();
}

/** The flags to set, as `chattr` takes them. Undefined if the step named none. */
export function flagsOf(path: string, { also, set }: Entry): string | undefined {
  if (also?.flags === undefined || set?.flags === undefined) return also?.flags;
  const old = also.flags.slice(1);
  const left = flagsAfter(old, set.flags);
  const now = readFlags(path)?.letters ?? '';
  const kept = [...now].filter((letter) => old.includes(letter) || !left.includes(letter));
  const cleared = [...old].filter((letter) => !left.includes(letter));
  return `=${[...new Set([...kept, ...cleared])].join('')}`;
}

/** The old SELinux context, if the step set one that is still there. */
export function contextOf(path: string, { also, set }: Entry): string | undefined {
  return set?.context === undefined || set.context === readContext(path)
    ? also?.context
    : undefined;
}
