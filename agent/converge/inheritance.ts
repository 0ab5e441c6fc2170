// A ref in the checkout also names the last good commit. A host that has lost its state folder then
// still has a commit to fall back on, and does not roll that one back.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeRef } from '../source/git/git-folder.ts';
import { readRef } from '../source/git/refs.ts';
import type { Attempt } from './attempt.ts';

const GOOD_REF = 'refs/kedge/good';

function refOf({ checkout: { gitFolder } }: Attempt, name: string): string | undefined {
  return readRef({ own: gitFolder, common: gitFolder }, name).id;
}

export function inheritedCommit(attempt: Attempt): string | undefined {
  const { isNew, state } = attempt.stored;
  return isNew && !state.tried ? refOf(attempt, GOOD_REF) : undefined;
}

export function markGood(attempt: Attempt): void {
  const { good } = attempt.stored.state;
  const { gitFolder } = attempt.checkout;
  if (refOf(attempt, GOOD_REF) === good || attempt.checkout.head() === undefined) return;
  try {
    if (good === undefined) rmSync(join(gitFolder, GOOD_REF));
    else writeRef(gitFolder, GOOD_REF, good);
  } catch {
    // It matters only if the state is lost as well.
  }
}
