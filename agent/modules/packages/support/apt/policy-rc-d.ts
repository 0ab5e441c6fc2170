import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { lstatOf, readText } from '../../../../host/files.ts';

const POLICY = '/usr/sbin/policy-rc.d';
const SET_ASIDE = `${POLICY}.kedge-saved`;
const HEADER = '#!/bin/sh\n# In place only while kedge runs apt.\n';

function restorePolicy(): void {
  if (readText(POLICY)?.startsWith(HEADER)) rmSync(POLICY);
  if (lstatOf(SET_ASIDE) && !lstatOf(POLICY)) renameSync(SET_ASIDE, POLICY);
}

/** Has policy-rc.d give this exit code while `work` lasts. What a killed run left behind is put right first. */
export async function withPolicy<Result>(code: number | undefined, work: () => Promise<Result>): Promise<Result> {
  restorePolicy();
  if (code === undefined) return work();
  try {
    if (lstatOf(POLICY)) renameSync(POLICY, SET_ASIDE);
    writeFileSync(POLICY, `${HEADER}exit ${code}\n`, { mode: 0o755 });
    return await work();
  } finally {
    restorePolicy();
  }
}
