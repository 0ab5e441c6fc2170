// An inventory alone, for commands that run no playbook.
import type { OpensSops } from '../../host/sops/options.ts';
import type { AnsibleConfig } from '../../playbook/config/config.ts';
import { DataFiles } from '../../playbook/data-files.ts';
import { loadExtraVars } from '../../playbook/extra-vars.ts';
import type { Inventory } from '../../playbook/inventory/inventory.ts';
import { loadInventory } from '../../playbook/inventory/load.ts';
import { Keyring, type KeyringRequest } from '../../playbook/keyring.ts';
import type { SiteServices } from '../../template/scope.ts';
import { printWarning } from '../complaints.ts';

export interface InventoryRequest extends KeyringRequest {
  readonly sources: string[];
  readonly extraVars: string[];
}

export function openInventory(config: AnsibleConfig, request: InventoryRequest): Inventory {
  const keyring = new Keyring(config, { ...request, warn: printWarning });
  const files = new DataFiles(keyring, printWarning);
  const site: SiteServices & OpensSops = {
    setting: (name) => config.get(name),
    decrypt: (text) => keyring.decrypt(text),
    openSops: (sops) => keyring.openSops(sops),
    matchHosts: () => [],
    warn: printWarning,
  };
  const extraVars = loadExtraVars(
    request.extraVars,
    files,
    config.text('DEFAULT_HASH_BEHAVIOUR') === 'merge',
  );
  return loadInventory(request.sources, { config, files, site, extraVars });
}
