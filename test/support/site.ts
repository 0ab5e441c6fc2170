// A folder of files, opened as a run would open it, for tests that need no process of their own.
import { loadConfig } from '../../agent/playbook/config/config.ts';
import { DataFiles } from '../../agent/playbook/data-files.ts';
import { loadInventory } from '../../agent/playbook/inventory/load.ts';
import { Keyring } from '../../agent/playbook/keyring.ts';
import { Dict } from '../../agent/values/dict.ts';
import { scratch } from './kedge.ts';

export function openSite(
  contents: Record<string, string | Buffer>,
  vaultIds: string[] = [],
  env = {},
) {
  const cwd = scratch({ 'ansible.cfg': '', ...contents });
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const config = loadConfig({ cwd, env: { HOME: cwd, PATH: process.env.PATH, ...env } });
  const keyring = new Keyring(config, { vaultIds, warn });
  const files = new DataFiles(keyring, warn);
  const inventory = () => loadInventory(['hosts'], { config, files, site, extraVars: new Dict() });
  const site = {
    setting: (name: string) => config.get(name),
    decrypt: (text: string) => keyring.decrypt(text),
    matchHosts: (pattern: string) => inventory().match(pattern),
    warn,
  };
  return { cwd, warnings, config, keyring, files, site, inventory };
}
