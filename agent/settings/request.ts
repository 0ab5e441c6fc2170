import type { RunRequest } from '../engine/run-types.ts';
import { readSecretFile } from '../host/secret-file.ts';
import type { Settings } from './settings.ts';

/**
 * What the settings ask of the engine. `playbooks` is empty where they leave the choice to the
 * host's names.
 */
export function runRequestOf(settings: Settings): RunRequest {
  const {
    playbooks,
    inventory,
    limit,
    extraVars,
    tags,
    skipTags,
    check,
    diff,
    verbosity,
    connection,
  } = settings;
  const { modulePath, host, becomePasswordFile } = settings;
  return {
    playbooks,
    inventory,
    limit,
    extraVars,
    tags,
    skipTags,
    check,
    diff,
    verbosity,
    connection,
    modulePath,
    vaultIds: [...settings.vaultIds, ...settings.vaultPasswordFiles],
    becomePassword: becomePasswordFile && readSecretFile(becomePasswordFile),
    pull: { host },
  };
}
