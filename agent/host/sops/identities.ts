// The private keys with which this host opens age files, as text. age.ts reads them.
import { join } from 'node:path';
import { errorCode, messageOf } from '../../values/errors.ts';
import { readText } from '../files.ts';
import { expandHome } from '../paths.ts';
import { runProgramSync, type Environment } from '../programs.ts';
import { credentialPath } from '../systemd-credentials.ts';

export interface KeySource {
  /** A path, or the name of a variable. */
  readonly origin: string;
  readonly text: string;
}

export interface KeySources {
  /** The first is the host's own. */
  readonly sources: KeySource[];
  /** A sentence for each place that was named, or is there, and gave nothing. */
  readonly faults: string[];
}

export const SSH_HOST_KEYS = ['/etc/ssh/ssh_host_ed25519_key', '/etc/ssh/ssh_host_rsa_key'];
const COMMAND_DEADLINE_MS = 120_000;

/** Where sops looks unless it is told otherwise. */
export function usualKeyFile(env: Environment): string {
  return join(env.XDG_CONFIG_HOME || expandHome('~/.config', env), 'sops/age/keys.txt');
}

/**
 * A user's SSH keys open files as they do for sops. They are not the host's identity: hosts often
 * share a deploy key.
 */
export function findKeySources(env: Environment, { withUserKeys = true } = {}): KeySources {
  const found: KeySources = { sources: [], faults: [] };
  const addFile = (path: string | undefined, isNamed = false): void => {
    if (!path) return;
    try {
      const text = readText(path);
      if (text !== undefined) found.sources.push({ origin: path, text });
      else if (isNamed) found.faults.push(`There is no ${path}.`);
    } catch (error) {
      found.faults.push(`${path} cannot be read (${errorCode(error) ?? messageOf(error)}).`);
    }
  };
  const addCommand = (variable: string): void => {
    const command = env[variable];
    if (!command) return;
    const { rc, stdout } = runProgramSync(['sh', '-c', command], {
      env,
      timeoutMs: COMMAND_DEADLINE_MS,
    });
    if (rc === 0) found.sources.push({ origin: variable, text: stdout });
    else found.faults.push(`The command in ${variable} ended with ${rc}.`);
  };
  if (env.SOPS_AGE_KEY) found.sources.push({ origin: 'SOPS_AGE_KEY', text: env.SOPS_AGE_KEY });
  addFile(env.SOPS_AGE_KEY_FILE, true);
  addCommand('SOPS_AGE_KEY_CMD');
  addFile(env.SOPS_AGE_SSH_PRIVATE_KEY_FILE, true);
  addCommand('SOPS_AGE_SSH_PRIVATE_KEY_CMD');
  addFile(credentialPath('age-key', env));
  addFile(usualKeyFile(env));
  for (const path of SSH_HOST_KEYS) addFile(path);
  for (const name of withUserKeys ? ['id_ed25519', 'id_rsa'] : [])
    addFile(expandHome(`~/.ssh/${name}`, env));
  return found;
}
