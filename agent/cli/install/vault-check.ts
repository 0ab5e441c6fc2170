// Could a run open the repository's vaults? No password script is run to find out.
import { resolve } from 'node:path';
import { filesUnder, shownPath } from '../../check/layout.ts';
import { readText, statOf } from '../../host/files.ts';
import { expandPath } from '../../host/paths.ts';
import { isExecutable } from '../../host/programs.ts';
import { loadConfig } from '../../playbook/config/config.ts';
import { Keyring } from '../../playbook/keyring.ts';
import type { Settings } from '../../settings/settings.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';

const VAULT = /(?:^|!vault +[|>].*\n\s*)(\$ANSIBLE_VAULT;.*(?:\r?\n[ \t]*[0-9a-f]+(?=\s|$))+)/;
const NOT_FOR_HOSTS = /(^|\/)(tests?|molecule|docs?)\/|\.(md|rst)$/;
const LARGEST_FILE = 1 << 20;
/** Each try takes a key derivation. */
const MOST_TRIED = 20;

function vaultsIn(checkout: string): { name: string; text: string }[] {
  return filesUnder(checkout).flatMap((file) => {
    const name = shownPath(file, checkout);
    if (NOT_FOR_HOSTS.test(name) || (statOf(file)?.size ?? 0) > LARGEST_FILE) return [];
    const [, text] = VAULT.exec(readText(file) ?? '') ?? [];
    return text === undefined ? [] : [{ name, text: text.replace(/^[ \t]+/gm, '') }];
  });
}

/** Some vaults may be for other hosts, so one that opens is enough. */
export function vaultWarning(
  checkout: string,
  { vaultIds, vaultPasswordFiles }: Settings,
  { isImage }: { isImage: boolean },
): string | undefined {
  const vaults = vaultsIn(checkout);
  const [first] = vaults;
  if (!first) return undefined;
  let problem = '';
  try {
    const config = loadConfig({ cwd: checkout, env: process.env });
    const keyring = new Keyring(config, { vaultIds: [...vaultIds, ...vaultPasswordFiles] });
    const sources = keyring.sources().map(({ location }) => location);
    const files = sources.filter((location) => !location.startsWith('prompt'));
    if (files.length === 0) {
      return (
        `${first.name} holds a vault, and the service has no password for it: a run that needs it ` +
        'will fail. Give one with --vault-password-file'
      );
    }
    const isScript = (file: string): boolean => isExecutable(resolve(checkout, expandPath(file)));
    if (isImage || files.length < sources.length || files.some(isScript)) return undefined;
    const opens = ({ text }: { text: string }): boolean => {
      try {
        return keyring.unlock(text) !== undefined;
      } catch (error) {
        problem ||= messageOf(error);
        return false;
      }
    };
    if (vaults.slice(0, MOST_TRIED).some(opens)) return undefined;
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    problem = error.message;
  }
  return `The vault in ${first.name} does not open, so a run that needs it will fail: ${problem}`;
}
