// From the flags of `kedge install`, and the job that it takes over, to what is to be installed.
import { statOf } from '../../host/files.ts';
import { defaultSettings } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Flags, FlagValues } from '../command.ts';
import { misuse } from '../complaints.ts';
import { keysForMode, keysOfFlags, SETTINGS_FLAGS, type Mode } from './flags.ts';
import type { InstallRequest } from './install.ts';
import { findPullJobs } from './move/find.ts';
import type { Job } from './move/job.ts';
import { planMove, type Move } from './move/plan-move.ts';
import { readReplaced } from './move/replaced.ts';
import { ROOT_FLAG, targetOf, type Target } from './target.ts';

export const INSTALL_FLAGS = {
  'from-cron': {
    type: 'boolean',
    isNewer: true,
    help: "Take over this host's ansible-pull job, of cron or systemd, and turn that job off.",
  },
  job: {
    type: 'list',
    isNewer: true,
    value: 'PLACE',
    help: 'With --from-cron: only the job in this file, at FILE:LINE, or of this unit.',
  },
  'drop-extras': {
    type: 'boolean',
    isNewer: true,
    help: 'With --from-cron: go ahead although the job does more than run ansible-pull.',
  },
  'dry-run': {
    type: 'boolean',
    isNewer: true,
    help: 'Install nothing, and show what the first run would change.',
  },
  'run-as': {
    type: 'string',
    isNewer: true,
    value: 'USER',
    help: "Run the host's service as this user, with the settings and the state in their home.",
  },
  'at-boot': { type: 'boolean', help: 'No daemon: converge now, and once at each boot.' },
  timer: {
    type: 'boolean',
    help: 'No daemon: converge now, at each boot, and as often as --converge says.',
  },
  'no-start': { type: 'boolean', help: 'Enable the units, but start and stop nothing.' },
  'no-verify': { type: 'boolean', help: 'Do not read the repository first.' },
  ...ROOT_FLAG,
  ...SETTINGS_FLAGS,
} as const satisfies Flags;

type Given = FlagValues<typeof INSTALL_FLAGS> & { config: string | undefined };

function chosenMode(flags: Given): Mode | undefined {
  if (flags['at-boot'] && flags.timer)
    misuse('Give --at-boot or --timer, not both. The timer runs at boot too');
  if (flags.timer) return 'timer';
  return flags['at-boot'] ? 'boot' : undefined;
}

/** Undefined if the move has been made before, so that the same command can be given again. */
function moveOf(flags: Given, jobs: readonly Job[], target: Target): Move | undefined {
  if (flags.check) misuse('With --check, nothing would keep this host in order. Try --dry-run');
  const isNamed = (job: Job): boolean =>
    flags.job.length === 0 ||
    flags.job.some((place) => [job.place, job.position.file].includes(place));
  if (readReplaced(target) && !jobs.some(isNamed)) {
    const settings = target.machine.read(target.settingsFile, target.owner) ?? '';
    if (/^[^#\s]/m.test(settings)) return undefined;
    throw new KedgeError('The ansible-pull job is still turned off from an earlier move', {
      hint: 'To start over, first turn it on: kedge uninstall --to-cron',
    });
  }
  if (jobs.length === 0) {
    const others = target.scope === 'user' ? " Only root can see other users' jobs." : '';
    throw new KedgeError('No cron job, timer or service on this host runs ansible-pull', {
      hint: `To install without one, give the repository with -U URL.${others}`,
    });
  }
  const request = {
    places: flags.job,
    dropsExtras: flags['drop-extras'],
    runAs: flags['run-as'],
    mode: chosenMode(flags),
    hasSchedule: flags.converge !== undefined,
  };
  return planMove(jobs, request, target.machine);
}

export function requestFrom(flags: Given, playbooks: string[]): InstallRequest {
  const isMove = flags['from-cron'];
  if (!isMove && (flags.job.length > 0 || flags['drop-extras']))
    misuse('--job and --drop-extras need --from-cron');
  const chosen = chosenMode(flags);
  const given = keysOfFlags(flags, playbooks);
  const present = targetOf(flags, flags['run-as']);
  const jobs = findPullJobs(present.machine);
  const move = isMove ? moveOf(flags, jobs, present) : undefined;
  const target = move ? targetOf(flags, move.user.name) : present;
  const earlier = isMove ? readReplaced(present)?.mode : undefined;
  const mode = chosen ?? move?.mode ?? earlier ?? 'agent';
  const keys = keysForMode(new Map([...(move?.keys ?? []), ...given]), mode);
  // As for a run by hand, -e adds to the variables that say what this host is.
  const inJob = move?.keys.get('extra_vars');
  const added = given.get('extra_vars');
  if (Array.isArray(inJob) && Array.isArray(added)) keys.set('extra_vars', [...inJob, ...added]);
  // The user's systemd may lack this shell's variable, and `kedge status` must find the service's
  // state.
  const hasOwnStateHome = target.scope === 'user' && process.env.XDG_STATE_HOME;
  if (hasOwnStateHome && !keys.has('state_dir') && !statOf(target.settingsFile))
    keys.set('state_dir', defaultSettings().stateDir);
  const verify = !flags['no-verify'];
  const start = !flags['no-start'];
  return { target, mode, keys, verify, start, isDryRun: flags['dry-run'], jobs, move };
}
