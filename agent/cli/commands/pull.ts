import { converge, type ConvergeOptions } from '../../converge/converge.ts';
import { describePause, readPause } from '../../state/pause.ts';
import type { Settings } from '../../settings/settings.ts';
import { announce, announceSuddenEnds } from '../../daemon/announce.ts';
import type { Site } from '../../engine/site.ts';
import { ask } from '../../host/prompt.ts';
import { sleep } from '../../host/sleep.ts';
import { localTime } from '../../report/text.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { NOW_FLAG } from '../host-settings.ts';
import { describeSite } from '../listing.ts';
import { PULL_FLAGS, settingsFrom } from '../pull-flags.ts';
import { pullViewer as viewer } from '../pull-viewer.ts';

/**
 * SIGTERM lets the current task finish, for a while. Before the first task there is nothing to wait
 * for.
 */
function stopOnSignal({ stopTimeoutMs }: Settings): Pick<ConvergeOptions, 'emit' | 'shouldStop'> {
  let isRunning = false;
  let isStopping = false;
  process.on('SIGTERM', () => {
    if (!isRunning || isStopping) process.exit(EXIT.interrupted);
    isStopping = true;
    viewer.warn('Stopping after the current task');
    setTimeout(() => process.exit(EXIT.interrupted), stopTimeoutMs).unref();
  });
  return { emit: () => (isRunning = true), shouldStop: () => isStopping };
}

function listHosts(site: Site): void {
  viewer.say(describeSite(site, { hosts: true, tasks: false, tags: false }).trimEnd());
}

export default defineCommand({
  summary: 'Fetch a repository and apply it to this host, once.',
  operands: '[PLAYBOOK...]',
  flags: {
    ...PULL_FLAGS,
    boot: {
      type: 'boolean',
      help: 'Wait for the repository until boot_deadline, then apply the commit in hand.',
    },
    scheduled: {
      type: 'boolean',
      help: "For timers: count the run as timed, not as a person's. max_reboots holds.",
    },
    ...NOW_FLAG,
    'list-hosts': {
      type: 'boolean',
      help: 'List the hosts that each play would run on, and run nothing.',
    },
    'ask-become-pass': { type: 'boolean', short: 'K', help: 'Ask for the password for become.' },
  },
  examples: [
    [
      'kedge pull -U https://git.example.com/site.git',
      'Applies local.yml from the default branch.',
    ],
    [
      'kedge pull -U git@example.com:site.git -C stable -i hosts -o site.yml',
      'Applies site.yml if the branch has moved.',
    ],
    ['kedge pull --check --diff', "Shows what the settings file's repository would change."],
  ],
  async run(flags, playbooks) {
    const settings = settingsFrom(flags, playbooks);
    const { boot } = flags;
    viewer.say(`Starting Ansible Pull at ${localTime(Date.now())}`);
    if (settings.sleepMs > 0 && !boot) {
      const seconds = Math.floor(Math.random() * (settings.sleepMs / 1000 + 1));
      viewer.say(`Sleeping for ${seconds} seconds...`);
      await sleep(seconds * 1000);
    }
    const pause = settings.check || flags['list-hosts'] ? undefined : readPause(settings.stateDir);
    if (pause) {
      viewer.warn(`Nothing is applied: this host is ${describePause(pause)}`);
      await announce(settings);
      return EXIT.ok;
    }
    // A person's look is not how the host stands.
    const isLook = flags.check || flags['list-hosts'];
    const endsAsUsual = isLook ? undefined : announceSuddenEnds(settings);
    const triggerUnlessBoot = flags.scheduled ? 'schedule' : 'manual';
    const { exitCode } = await converge(settings, {
      trigger: boot ? 'boot' : triggerUnlessBoot,
      boot,
      // A cron line keeps ansible-pull's meaning. A host with a settings file is kept in order
      // while git is down.
      needsFetch: (flags.url ?? flags.checkout) !== undefined && !settings.force && !boot,
      skipsWaiting: flags.now,
      onlyIfChanged: settings.onlyIfChanged,
      request: {
        askVaultPass: flags['ask-vault-password'],
        ...(flags['ask-become-pass'] && {
          becomePassword: ask('BECOME password: ', { echo: false }),
        }),
      },
      viewer,
      insteadOfRun: flags['list-hosts'] ? listHosts : undefined,
      ...stopOnSignal(settings),
    });
    endsAsUsual?.();
    if (!isLook) await announce(settings);
    return exitCode;
  },
});
