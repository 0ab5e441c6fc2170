import { join } from 'node:path';
import { fqdn, hostname } from '../facts/names.ts';
import { listFolder, statOf } from '../host/files.ts';
import { EXIT, KedgeError } from '../values/errors.ts';
import { suggest } from '../values/suggest.ts';
import type { Settings } from '../settings/settings.ts';

const FALLBACK = 'local.yml';

function defaultNames(host: string | undefined): string[] {
  const full = fqdn();
  const names = [...(host === undefined ? [] : [host]), full, full.split('.')[0], hostname()];
  return [...new Set([...names.map((name) => `${name}.yml`), FALLBACK])];
}

/**
 * The playbooks that the settings name, or else the first that exists of FQDN.yml, HOSTNAME.yml and
 * local.yml.
 */
export function findPlaybooks(checkout: string, { playbooks, host }: Settings): string[] {
  const present = listFolder(checkout).filter((name) => /\.ya?ml$/.test(name));
  const exists = (name: string): boolean =>
    statOf(name.startsWith('/') ? name : join(checkout, name)) !== undefined;
  const fail = (missing: string[]): never => {
    const others =
      present.length > 0 ? `The repository has ${present.slice(0, 8).join(', ')}. ` : '';
    throw new KedgeError(`Could not find a playbook to run: there is no ${missing.join(' or ')}`, {
      hint:
        suggest(missing.at(-1) ?? '', present) ??
        `${others}Name one after the flags, or as playbook in the settings.`,
      exitCode: EXIT.options,
    });
  };
  const missing = playbooks.find((name) => !exists(name));
  if (missing !== undefined) fail([missing]);
  if (playbooks.length > 0) return playbooks;
  // Finding the host's full name may take DNS.
  if (present.join() === FALLBACK) return present;
  const names = defaultNames(host);
  return [names.find(exists) ?? fail(names)];
}
