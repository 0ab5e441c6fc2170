// When an alert is due: once when troubles begin, change or end, and never for a retry.
import type { Trouble } from '../../core/troubles.ts';
import type { AlertSettings } from '../../settings/alerts.ts';
import type { HostStatus } from '../../state/status.ts';
import { stableHash } from '../../values/stable-hash.ts';

const WELL = '';

/**
 * An alert whose settings change starts afresh. They may be secret, so only their hash is stored.
 */
export function alertKey(alert: AlertSettings): string {
  return `${alert.type}-${stableHash(JSON.stringify(alert)).toString(16)}`;
}

/** Undefined while it is too soon to say. */
function troubleDigest(status: HostStatus): string | undefined {
  const { failure, refused, held, triedCommit, fetchTrouble } = status;
  // No alert for a single failed poll, nor for a host that has only just been installed.
  const isEarly = (trouble: Trouble): boolean =>
    trouble === 'no_run' || (trouble === 'unreachable' && (fetchTrouble?.failures ?? 0) < 2);
  const troubles = status.troubles.filter((trouble) => !isEarly(trouble));
  if (troubles.length === 0) return status.troubles.length === 0 ? WELL : undefined;
  // This must read the same whichever of the host's cron lines ran last.
  const jobs = status.failingJobs.map(({ job, commit }) => `${job} ${commit}`);
  const failing =
    troubles.includes('failed') && (jobs.length > 0 ? jobs : [triedCommit, failure?.source]);
  return JSON.stringify([troubles, failing, refused?.commit, held?.commit]);
}

function verdictDigest({ commits }: HostStatus): string | undefined {
  const judged = commits
    .filter(({ hasSucceeded, isFailing, hold }) => hasSucceeded ?? isFailing ?? hold)
    .slice(0, 2);
  const verdicts = judged.map(
    ({ id, isFailing, hold }) => `${id} ${isFailing || hold ? 'failure' : 'success'}`,
  );
  return verdicts.sort().join() || undefined;
}

/** The digest to store once the alert is sent, if it is due. */
export function dueDigest(
  { type }: AlertSettings,
  status: HostStatus,
  said: string | undefined,
): string | undefined {
  const gist = type === 'commit_status' ? verdictDigest(status) : troubleDigest(status);
  return gist === (said ?? WELL) ? undefined : gist;
}
