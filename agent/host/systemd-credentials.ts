import { constants } from 'node:fs';
import { join } from 'node:path';
import { mayAccess } from './files.ts';
import type { Environment } from './programs.ts';

/** While the agent runs, a command that root starts by hand finds its credentials here. */
const AGENT_CREDENTIALS = '/run/credentials/kedge.service';

/** The file of a credential that systemd has passed to kedge's unit, if it has. */
export function credentialPath(name: string, env: Environment): string | undefined {
  const path = join(env.CREDENTIALS_DIRECTORY || AGENT_CREDENTIALS, name);
  return mayAccess(path, constants.R_OK) ? path : undefined;
}
