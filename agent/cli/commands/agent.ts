import { runService } from '../../daemon/service.ts';
import { KEYS } from '../../settings/keys.ts';
import { selectionOf, type Settings } from '../../settings/settings.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';
import { PULL_FLAGS, settingsFrom } from '../pull-flags.ts';
import { TIMING_FLAGS } from '../timing-flags.ts';

export default defineCommand({
  summary:
    'Keep this host as its repository describes it: ' +
    'apply each new commit, and apply again on a timer.',
  operands: '[PLAYBOOK...]',
  flags: { ...PULL_FLAGS, ...TIMING_FLAGS },
  examples: [
    ['kedge agent', 'Run as the settings file says.'],
    ['kedge agent -U https://git.example.com/site.git --poll 10s', 'Run with no settings file.'],
  ],
  async run(flags, playbooks) {
    if (flags['ask-vault-password'])
      throw new UsageError('the agent cannot ask for a password', 'Use --vault-password-file.');
    if (flags.sleep !== undefined)
      throw new UsageError('the agent does not take --sleep', "Set 'splay' in the settings.");
    const timing: Partial<Settings> = {
      ...(flags.poll !== undefined && { pollMs: KEYS.pollMs.read(flags.poll, { name: '--poll' }) }),
      ...(flags.converge !== undefined && {
        converge: KEYS.converge.read(flags.converge, { name: '--converge' }),
      }),
    };
    await runService(() => {
      const settings = settingsFrom(flags, playbooks);
      // What the agent applies is the host's usual run, also where flags chose it.
      return { ...settings, ...timing, mainSelection: selectionOf(settings) };
    });
    // A poll may still be waiting for its server, and a run that goes on alone would keep this
    // process too.
    return process.exit(EXIT.ok);
  },
});
