// For `plan` and `rollback`: those of a pull's flags that say which site is meant, for a host with
// no settings file.
import type { Settings } from '../settings/settings.ts';
import type { FlagValues } from './command.ts';
import { PULL_FLAGS, settingsFrom } from './pull-flags.ts';
import { VAULT_FLAGS } from './vault-flags.ts';

export const SITE_FLAGS = {
  url: PULL_FLAGS.url,
  directory: PULL_FLAGS.directory,
  'state-dir': PULL_FLAGS['state-dir'],
  'allowed-signers': PULL_FLAGS['allowed-signers'],
  'private-key': PULL_FLAGS['private-key'],
  'token-file': PULL_FLAGS['token-file'],
  'ca-file': PULL_FLAGS['ca-file'],
  inventory: PULL_FLAGS.inventory,
  limit: PULL_FLAGS.limit,
  'extra-vars': PULL_FLAGS['extra-vars'],
  ...VAULT_FLAGS,
} as const;

type Given = FlagValues<typeof SITE_FLAGS> &
  Partial<FlagValues<typeof PULL_FLAGS>> & { config: string | undefined };

export function siteSettings(flags: Given, playbooks: string[] = []): Settings {
  const unset = { tags: [], 'skip-tags': [], 'module-path': [] };
  return settingsFrom({ ...unset, ...flags } as Parameters<typeof settingsFrom>[0], playbooks);
}
