import { KEYS } from '../../settings/keys.ts';
import { defaultSettings } from '../../settings/settings.ts';
import { statOf } from '../../host/files.ts';
import { EXIT } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { defineCommand, type FlagValues } from '../command.ts';
import { misuse } from '../complaints.ts';
import { install, type Mode } from '../install/install.ts';
import { printLine, ROOT_FLAG, targetOf, type Target } from '../install/target.ts';
import { overridesFrom, PULL_FLAGS } from '../pull-flags.ts';
import { TIMING_FLAGS } from '../timing-flags.ts';

const SETTINGS_FLAGS = {
  ...PULL_FLAGS,
  ...TIMING_FLAGS,
  check: {
    type: 'boolean',
    help: 'Install a service whose runs change nothing, and report what they would change.',
  },
} as const;

/** The keys of the settings file that the flags stand for. */
function keysFrom(
  flags: FlagValues<typeof SETTINGS_FLAGS>,
  playbooks: string[],
  mode: Mode,
  target: Target,
): Map<string, Value> {
  if (flags['ask-vault-password'] || flags['vault-id'].some((id) => /(^|@)prompt$/.test(id)))
    misuse('A service cannot ask for a password. Use --vault-password-file');
  const { sleepMs, ...overrides } = overridesFrom(flags, playbooks);
  const keys = new Map(
    Object.entries(overrides).map(([field, value]) => [
      KEYS[field as keyof typeof KEYS].name,
      value as Value,
    ]),
  );
  if (sleepMs !== undefined) keys.set(mode === 'agent' ? 'splay' : 'sleep', `${sleepMs / 1000}s`);
  for (const [{ name, read }, text] of [
    [KEYS.pollMs, flags.poll],
    [KEYS.converge, flags.converge],
  ] as const) {
    if (text === undefined) continue;
    if (mode === 'boot' || (mode === 'timer' && name === 'poll'))
      misuse(`--${name} has no effect without the agent`);
    read(text, { name: `--${name}` });
    keys.set(name, text);
  }
  // The user's systemd may lack this shell's variable, and `kedge status` must find the service's state.
  if (
    target.scope === 'user' &&
    process.env.XDG_STATE_HOME &&
    !keys.has('state_dir') &&
    !statOf(target.settingsFile)
  )
    keys.set('state_dir', defaultSettings().stateDir);
  return keys;
}

export default defineCommand({
  summary:
    'Put this host under management: check the repository, write the settings, and start the service.',
  operands: '[PLAYBOOK...]',
  flags: {
    'at-boot': { type: 'boolean', help: 'No daemon: converge now, and once at each boot.' },
    timer: {
      type: 'boolean',
      help: 'No daemon: converge now, at each boot, and as often as --converge says.',
    },
    'no-start': { type: 'boolean', help: 'Enable the units, but start and stop nothing.' },
    'no-verify': { type: 'boolean', help: 'Do not read the repository first.' },
    ...ROOT_FLAG,
    ...SETTINGS_FLAGS,
  },
  examples: [
    [
      'kedge install -U https://git.example.com/site.git',
      'Run the agent: as root for the host, else for this user.',
    ],
    [
      'kedge install -U git@example.com:site.git -C stable --at-boot site.yml',
      'Apply site.yml at each boot.',
    ],
    ['kedge install', 'Start the agent with a settings file that is there already.'],
  ],
  async run(flags, playbooks) {
    if (flags['at-boot'] && flags.timer)
      misuse('Give --at-boot or --timer, not both. The timer runs at boot too');
    const mode = flags.timer ? 'timer' : flags['at-boot'] ? 'boot' : 'agent';
    const target = targetOf(flags);
    const keys = keysFrom(flags, playbooks, mode, target);
    await install(
      target,
      { mode, keys, verify: !flags['no-verify'], start: !flags['no-start'] },
      printLine,
    );
    return EXIT.ok;
  },
});
