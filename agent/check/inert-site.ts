import { Site } from '../engine/site.ts';
import { readBytes } from '../host/files.ts';
import { DataFiles } from '../playbook/data-files.ts';
import { Inventory, type InventoryContext } from '../playbook/inventory/inventory.ts';
import { Keyring } from '../playbook/keyring.ts';
import { lookups } from '../template/registry.ts';
import { KedgeError } from '../values/errors.ts';
import { once } from '../values/once.ts';
import type { Value } from '../values/value.ts';
import { isVault } from '../values/vault.ts';

/** How the errors start that say so. */
export const REFUSAL = 'kedge check';

let blindSpots = 0;

/**
 * Goes up whenever a check comes to something that it will not run or open. What fails then is no
 * fault.
 */
export function blindSpotCount(): number {
  return blindSpots;
}

function refuse(what: string): never {
  blindSpots++;
  throw new KedgeError(`${REFUSAL} ${what}`);
}

const refuseLookups = once(() => lookups.prefer(() => () => refuse('runs no lookup')));

class ClosedKeyring extends Keyring {
  override openSops(): never {
    return refuse('opens no sops file');
  }
}

/** A vault reads as an empty file. */
class ClosedFiles extends DataFiles {
  override load(path: string): Value {
    if (!isVault(readBytes(path) ?? '')) return super.load(path);
    blindSpots++;
    return null;
  }
}

/**
 * The site of the current folder, as `apply` loads it. It runs no script, lookup or plugin, and
 * opens no vault.
 */
export class InertSite extends Site {
  constructor() {
    const none = {
      inventory: [],
      extraVars: [],
      tags: [],
      skipTags: [],
      vaultIds: [],
      becomePassword: '',
    };
    super({ ...none, playbooks: [], check: true, diff: false, verbosity: 0 }, () => {});
  }

  /** It starts with none, so that one which does not load is a finding of its own. */
  override readInventory(): Inventory {
    return new Inventory([], this.inventoryContext());
  }

  override inventoryContext(): InventoryContext {
    const varsPlugins = { automatic: () => [], named: () => ({ levels: () => [] }) };
    return { ...super.inventoryContext(), varsPlugins, skipScript: () => blindSpots++ };
  }

  override decrypt(): never {
    return refuse('opens no vault');
  }

  override openSops(): never {
    return refuse('opens no sops file');
  }

  protected override openFiles(): DataFiles {
    return new ClosedFiles(
      new ClosedKeyring(this.config, { vaultIds: [], ignoreConfig: true }),
      () => {},
    );
  }

  protected override offerPlugins(): void {
    refuseLookups();
  }
}
