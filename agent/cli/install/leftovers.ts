// Warns of what ansible-pull still has on a host, and what an installation would not take over.
import { attempt } from '../../facts/read.ts';
import { checkoutOf, recordsOf } from '../../settings/places.ts';
import type { Settings } from '../../settings/settings.ts';
import { printWarning } from '../complaints.ts';
import { safeToShow } from './move/find.ts';
import type { Job } from './move/job.ts';
import { meaningOf } from './move/meaning.ts';
import { oldCheckouts, untrackedFiles, type OldCheckout } from './old-checkouts.ts';
import { asOwner, type Target } from './target.ts';

function checkoutsOf({ trace }: Job): OldCheckout[] {
  return trace.pulls.flatMap((pull) => {
    const path = attempt(() => meaningOf(pull, trace.machine).keys.get('checkout'));
    return typeof path === 'string' ? [{ path, user: pull.state.user }] : [];
  });
}

/** `jobs` are those that go on running ansible-pull. */
export function warnOfLeftovers(target: Target, settings: Settings, jobs: readonly Job[]): void {
  const { machine, owner } = target;
  // For a user's own agent, the jobs and clones of others are about other files.
  const matters = (user: string): boolean => target.scope === 'system' || user === owner.name;
  for (const { place } of jobs.filter((job) => matters(job.switch.owner))) {
    printWarning(
      safeToShow(
        `${place} still runs ansible-pull, which does not wait for kedge's runs. ` +
          'To replace it: kedge install --from-cron',
      ),
    );
  }
  const own = asOwner(target, () => checkoutOf(settings));
  // Once kedge has run, its checkout has passwords of its own.
  if (machine.stat(recordsOf(settings.stateDir, own), owner)) return;
  for (const { path, user } of oldCheckouts(machine, settings.repo, jobs.flatMap(checkoutsOf))) {
    if (path === own || !matters(user.name)) continue;
    const left = untrackedFiles(machine, path, user).filter(
      (name) => name === '...' || !machine.lstat(`${own}/${name}`, owner),
    );
    if (!left.some((name) => name !== '...')) continue;
    const flags = `${user.uid === owner.uid ? '' : `--run-as ${user.name} `}-d ${path}`;
    printWarning(
      safeToShow(
        `${path} has files that are not in git, and kedge will not use that checkout: ` +
          `${left.join(', ')}. Generated passwords among them will be made anew. ` +
          `To keep them, install with ${jobs.length > 0 ? '--from-cron, or with ' : ''}${flags}`,
      ),
    );
  }
}
