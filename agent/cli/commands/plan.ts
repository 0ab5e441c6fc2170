import { makeHostReadOnly } from '../../host/read-only.ts';
import { plan } from '../../plan/plan.ts';
import { defineCommand } from '../command.ts';
import { PULL_FLAGS } from '../pull-flags.ts';
import { pullViewer } from '../pull-viewer.ts';
import { SITE_FLAGS, siteSettings } from '../site-flags.ts';

export default defineCommand({
  summary: 'Show what the tip, or another commit, would change on this host.',
  operands: '[PLAYBOOK...]',
  flags: {
    ref: {
      ...PULL_FLAGS.checkout,
      help: "A branch, tag or commit. Default: the tip of the settings' ref.",
    },
    tags: PULL_FLAGS.tags,
    'skip-tags': PULL_FLAGS['skip-tags'],
    ...SITE_FLAGS,
  },
  examples: [
    [
      'kedge plan',
      'Exits with 0 if nothing would change, 3 if something would, and 1 on an error.',
    ],
    ['kedge plan --ref new-tls', 'Show what merging a branch would do here.'],
  ],
  run(flags, playbooks) {
    makeHostReadOnly();
    const settings = siteSettings({ ...flags, checkout: flags.ref }, playbooks);
    return plan(settings, pullViewer, { askVaultPass: flags['ask-vault-password'] });
  },
});
