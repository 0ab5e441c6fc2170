// How root comes to act as another user, for a moment or for good.
import type { User } from './accounts.ts';

/** Node's types lack this call. */
type WithInitgroups = NodeJS.Process & { initgroups(user: string, group: number): void };

function needsSwitch(user: User): boolean {
  return process.geteuid?.() === 0 && user.uid !== 0;
}

function joinGroupsOf({ name, gid }: User): void {
  (process as WithInitgroups).initgroups(name, gid);
}

/** There is no way back, neither for this process nor for one that it starts. */
export function dropRightsTo(user: User): void {
  joinGroupsOf(user);
  process.setgid?.(user.gid);
  process.setuid?.(user.uid);
}

/**
 * For files that a user controls: with that user's rights, no link can lead root to read or write
 * what the user could not. A program that `work` starts could take root's rights back.
 */
export function withRightsOf<Result>(user: User, work: () => Result): Result {
  if (!needsSwitch(user)) return work();
  const group = process.getegid?.() ?? 0;
  const groups = process.getgroups?.() ?? [];
  try {
    joinGroupsOf(user);
    process.setegid?.(user.gid);
    process.seteuid?.(user.uid);
    return work();
  } finally {
    process.seteuid?.(0);
    process.setegid?.(group);
    process.setgroups?.(groups);
  }
}
