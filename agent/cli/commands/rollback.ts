import { converge } from '../../converge/converge.ts';
import { rollbackOrder } from '../../converge/by-hand.ts';
import { announce } from '../../daemon/announce.ts';
import { askAgent } from '../../daemon/control.ts';
import { defineCommand } from '../command.ts';
import { misuse } from '../complaints.ts';
import { pullViewer } from '../pull-viewer.ts';
import { SITE_FLAGS, siteSettings } from '../site-flags.ts';

export default defineCommand({
  summary: 'Put back the files that a run changed, and run their handlers.',
  operands: '[RUN]',
  flags: {
    release: {
      type: 'boolean',
      help: 'Undo nothing: let the commit that a rollback holds be applied again.',
    },
    ...SITE_FLAGS,
  },
  examples: [
    [
      'kedge rollback',
      'Undo the last run that changed files. If it brought a commit, hold that commit.',
    ],
    ['kedge rollback 3fa9', 'Undo the run whose id starts with 3fa9.'],
    ['kedge rollback --release', 'Give the held commit another try.'],
  ],
  async run(flags, [wanted, ...others]) {
    if (others.length > 0 || wanted === '') misuse('Name one run, or none for the last');
    if (flags.release && wanted !== undefined) misuse('--release takes no run');
    const settings = { ...siteSettings(flags), check: false, purge: false };
    const { exitCode } = await converge(settings, {
      trigger: 'manual',
      // The lines that ansible-pull prints about its checkout would only puzzle here.
      viewer: { ...pullViewer, checkedOut: () => {} },
      request: { askVaultPass: flags['ask-vault-password'] },
      instead: (attempt) => (flags.release ? 'release' : rollbackOrder(attempt, wanted)),
    });
    if (!(await askAgent(settings.stateDir, { command: 'wake' }).catch(() => false)))
      await announce(settings);
    return exitCode;
  },
});
