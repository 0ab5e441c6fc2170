// Opens the vaults that no task has needed, only to learn what to mask.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { isUtf8 } from 'node:buffer';
import { dirname, isAbsolute, join } from 'node:path';
import type { Keyring } from '../../playbook/keyring.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import type { RunRequest } from '../run-types.ts';

const LARGEST_FILE = 2 << 20;
/** A whole file, a `!vault` value, or one in JSON once its newlines are real. */
const VAULT = /\$ANSIBLE_VAULT;[^\r\n]*(?:\s+[0-9a-f]+(?![^\s"']))+/g;

/** What cannot be read or opened here was not put on this host from here. */
function unlessUnreadable(work: () => void): void {
  try {
    work();
  } catch {
    // There is nothing to learn from it.
  }
}

function vaultsIn(text: string): string[] {
  return text.replaceAll('\\n', '\n').match(VAULT) ?? [];
}

function collectVaults(path: string, into: Set<string>): void {
  unlessUnreadable(() => {
    const info = statSync(path);
    if (info.isFile() && info.size <= LARGEST_FILE) {
      const bytes = readFileSync(path);
      if (bytes.includes('$ANSIBLE_VAULT'))
        for (const vault of vaultsIn(bytes.toString('latin1'))) into.add(vault);
    }
    for (const entry of info.isDirectory() ? readdirSync(path, { withFileTypes: true }) : []) {
      if (entry.name !== '.git' && !entry.isSymbolicLink())
        collectVaults(join(path, entry.name), into);
    }
  });
}

/** The checkout, and the inventories and files of variables that are outside it. */
function placesOf({ inventory, extraVars }: RunRequest, checkout: string): string[] {
  const beside = (source: string): string[] =>
    ['group_vars', 'host_vars'].map((name) => join(dirname(source), name));
  const files = extraVars.filter((given) => given.startsWith('@')).map((given) => given.slice(1));
  return [
    checkout,
    ...[...inventory, ...inventory.flatMap(beside), ...files].filter((path) => isAbsolute(path)),
  ];
}

/** @param isNew says whether a vault is yet to be opened */
export function sweepVaults(
  keyring: Keyring,
  request: RunRequest,
  checkout: string,
  isNew: (vault: string) => boolean,
): void {
  const sources = keyring.sources().map(({ location }) => location);
  // Nobody is asked for a password that no task needs.
  if (sources.length === 0 || (sources.includes('prompt') && !request.askVaultPass)) return;
  const vaults = new Set<string>();
  for (const place of placesOf(request, checkout)) collectVaults(place, vaults);
  unlessUnreadable(() => {
    if (vaults.size > 0) keyring.secrets();
    for (const vault of vaults) {
      if (!isNew(sources.join() + vault)) continue;
      unlessUnreadable(() => {
        const { plain } = keyring.unlock(vault);
        const text = isUtf8(plain) ? plain.toString() : '';
        rememberSecret(text);
        for (const inner of vaultsIn(text)) vaults.add(inner);
        if (/[:[]/.test(text)) rememberSecret(loadYaml(text, 'a vault'));
      });
    }
  });
}
