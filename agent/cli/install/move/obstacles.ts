// What would make a move fail, or leave a host worse off. All is found before the job is touched.
import { withoutCredentials } from '../../../host/http/credentials.ts';
import { KedgeError } from '../../../values/errors.ts';
import type { SettingsFile } from '../settings-file.ts';
import { isDelegated, type Target } from '../target.ts';
import { UNITS } from '../unit-names.ts';
import { OWN_CRONTAB } from './cron-jobs.ts';
import { safeToShow } from './find.ts';
import type { Job } from './job.ts';
import type { Move } from './plan-move.ts';
import { enablingLinks } from './unit-file.ts';

function refuse(problem: string, hint: string): never {
  throw new KedgeError(safeToShow(problem), { hint });
}

function checkOwnJobs({ machine, owner }: Target, jobs: readonly Job[]): void {
  const isOwn = ({ switch: job }: Job): boolean =>
    job.kind === 'unit' ? job.scope === 'user' : job.file === OWN_CRONTAB;
  const foreign = jobs.find((job) => !isOwn(job));
  if (foreign) refuse(`Only root can turn off ${foreign.place}`, 'Run this command with sudo.');
  const hasCronJob = jobs.some((job) => job.switch.kind === 'line');
  if (hasCronJob && !machine.stat(`/var/lib/systemd/linger/${owner.name}`)) {
    refuse(
      'cron runs this job while you are logged out, and your own systemd would not',
      'Run this command with sudo, or first: loginctl enable-linger',
    );
  }
}

export function checkTakeover(target: Target, { jobs }: Move, file: SettingsFile): void {
  const { machine, owner, settingsFile } = target;
  const { repo, checkout } = file.settings;
  if (target.scope === 'user') checkOwnJobs(target, jobs);
  if (file.repoBefore !== undefined && file.repoBefore !== repo) {
    refuse(
      `${settingsFile} is for another repository, ${withoutCredentials(file.repoBefore)}`,
      'A host has one agent. To give that one up, first run: kedge uninstall',
    );
  }
  const ownUnits = enablingLinks(machine, { scope: 'user', user: owner });
  if (isDelegated(target) && UNITS.some((unit) => ownUnits.has(unit))) {
    refuse(
      `${owner.name} has installed kedge for themselves`,
      'Have that user run this command, or kedge uninstall.',
    );
  }
  const folder = checkout === undefined ? undefined : machine.stat(checkout, owner);
  if (folder && folder.uid !== owner.uid) {
    refuse(
      `The checkout ${checkout} does not belong to ${owner.name}, ` +
        'and its owner could change what kedge runs',
      `Look at what it holds, and give it to ${owner.name} with chown -R.`,
    );
  }
}
