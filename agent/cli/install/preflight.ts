// Would the service work? It has neither this shell's variables nor its SSH agent, so the check goes without them too.
import { probeRepository } from '../../converge/probe.ts';
import type { Settings } from '../../settings/settings.ts';
import { readText, statOf } from '../../host/files.ts';
import { withoutCredentials } from '../../host/http/credentials.ts';
import { shortCommit } from '../../report/text.ts';
import { printWarning } from '../complaints.ts';
import { onDisk, type Say, type Target } from './target.ts';

const MATTERS_TO_A_RUN = /^(ANSIBLE_\w+|GIT_SSH\w*|SSL_CERT_\w+|(https?|all)_proxy)$/i;

function variablesIn(file: string): Record<string, string> {
  const lines = (readText(file) ?? '').matchAll(/^[ \t]*(\w+)[ \t]*=[ \t]*(["']?)(.*?)\2[ \t]*$/gm);
  return Object.fromEntries([...lines].map(([, name = '', , value = '']) => [name, value]));
}

function takeServiceEnvironment(target: Target): void {
  // An image is built in one place, and runs in another.
  if (target.root !== '/') return;
  const variables = variablesIn(onDisk(target, target.environmentFile));
  const lost = Object.keys(process.env).filter(
    (name) => MATTERS_TO_A_RUN.test(name) && !(name in variables),
  );
  if (lost.length > 0)
    printWarning(
      `The service will not have ${lost.join(', ')}. Put what it needs in ${target.environmentFile}`,
    );
  for (const name of [...lost, ...(target.scope === 'system' ? ['SSH_AUTH_SOCK'] : [])])
    delete process.env[name];
  Object.assign(process.env, variables);
}

/** Throws if the repository cannot be read, is not trusted, or has no playbook for this host. */
export async function preflight(target: Target, settings: Settings, say: Say): Promise<void> {
  const shell = { ...process.env };
  takeServiceEnvironment(target);
  const { commit, playbooks } = await probeRepository(settings, printWarning);
  Object.assign(process.env, shell);
  say(
    `Read ${withoutCredentials(settings.repo)}: commit ${shortCommit(commit)} has ${playbooks.join(', ')}`,
  );
  for (const file of [...settings.vaultPasswordFiles, settings.becomePasswordFile ?? []].flat())
    if (!statOf(onDisk(target, file)))
      printWarning(`There is no ${file} yet: a run that needs it will fail`);
}
