import type { Actor } from '../../../../host/actor.ts';
import { lstatOf, readText } from '../../../../host/files.ts';

const POLICY = '/usr/sbin/policy-rc.d';
const SET_ASIDE = `${POLICY}.kedge-saved`;
const HEADER = '#!/bin/sh\n# In place only while kedge runs apt.\n';

function restorePolicy(actor: Actor): void {
  if (readText(POLICY)?.startsWith(HEADER)) actor.remove(POLICY);
  if (lstatOf(SET_ASIDE) && !lstatOf(POLICY)) actor.rename(SET_ASIDE, POLICY);
}

/**
 * Has policy-rc.d give this exit code while `work` lasts. What a killed run left behind is put
 * right first.
 */
export async function withPolicy<Result>(
  actor: Actor,
  code: number | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  restorePolicy(actor);
  if (code === undefined) return work();
  try {
    if (lstatOf(POLICY)) actor.rename(POLICY, SET_ASIDE);
    actor.writeFile(POLICY, `${HEADER}exit ${code}\n`, { mode: 0o755 });
    return await work();
  } finally {
    restorePolicy(actor);
  }
}
