// Would the service work? It has neither this shell's variables nor its SSH agent, so the check
// goes without them too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { findPullJobTasks, PULL_JOB_HINT, PULL_JOB_WARNING } from '../../check/pull-jobs.ts';
import { readLayout, shownPath } from '../../check/layout.ts';
import { probeRepository } from '../../converge/probe.ts';
import type { User } from '../../host/accounts.ts';
import { statOf } from '../../host/files.ts';
import { withoutCredentials } from '../../host/http/credentials.ts';
import { internalCommand } from '../../host/programs.ts';
import { makeHostReadOnly } from '../../host/read-only.ts';
import { plan } from '../../plan/plan.ts';
import { printable, shortCommit } from '../../report/text.ts';
import type { Settings } from '../../settings/settings.ts';
import { EXIT } from '../../values/errors.ts';
import { printWarning } from '../complaints.ts';
import { pullViewer } from '../pull-viewer.ts';
import { isDelegated, printLine, type Target } from './target.ts';
import { vaultWarning } from './vault-check.ts';

/** Plain data, so that it can cross to a child process. */
export interface Preflight {
  readonly settings: Settings;
  /** The service's. */
  readonly variables: Record<string, string>;
  /** Whether to go on and show what the first run would change. */
  readonly showsPlan: boolean;
}

export interface DelegatedPreflight extends Preflight {
  readonly user: User;
}

const MATTERS_TO_A_RUN = /^(ANSIBLE_\w+|GIT_SSH\w*|SSL_CERT_\w+|(https?|all)_proxy)$/i;

function inspect(checkout: string, settings: Settings, root: string): void {
  for (const { file, line } of findPullJobTasks(checkout, readLayout(checkout)))
    printWarning(
      `${printable(shownPath(file, checkout))}:${line}: ${PULL_JOB_WARNING}. ${PULL_JOB_HINT}`,
    );
  const warning = vaultWarning(checkout, settings, { isImage: root !== '/' });
  if (warning !== undefined) printWarning(printable(warning));
}

/**
 * Returns the exit code. Throws if the repository cannot be read, is not trusted, or has no
 * playbook for this host.
 */
export async function checkRepository(
  { settings, showsPlan }: Preflight,
  root = '/',
): Promise<number> {
  await probeRepository(settings, printWarning, ({ commit, playbooks, checkout }) => {
    const repo = withoutCredentials(settings.repo);
    printLine(`Read ${repo}: commit ${shortCommit(commit)} has ${playbooks.join(', ')}`);
    inspect(checkout, settings, root);
  });
  for (const file of [...settings.vaultPasswordFiles, settings.becomePasswordFile ?? []].flat())
    if (!statOf(root + file))
      printWarning(`There is no ${file} yet: a run that needs it will fail`);
  if (!showsPlan) return EXIT.ok;
  makeHostReadOnly();
  return (await plan(settings, pullViewer, {})) === EXIT.error ? EXIT.error : EXIT.ok;
}

/**
 * A user's own files say which programs fetch and decrypt, so this runs with only their rights.
 * It gets a session of its own, and so cannot type at root's terminal.
 */
async function checkAsUser(request: DelegatedPreflight): Promise<number> {
  const [program = '', ...args] = internalCommand('preflight');
  const child = spawn(program, args, { detached: true, cwd: '/' });
  const stop = (): void => void child.kill();
  process.on('SIGINT', stop);
  child.stdin.on('error', () => {}).end(JSON.stringify(request));
  for (const name of ['stdout', 'stderr'] as const)
    child[name]
      .setEncoding('utf8')
      .on('data', (text: string) => process[name].write(printable(text)));
  const [code] = (await once(child, 'close')) as [number | null];
  process.off('SIGINT', stop);
  return code ?? EXIT.interrupted;
}

/** Returns the exit code, or throws. */
export async function preflight(target: Target, request: Preflight): Promise<number> {
  const { machine, owner, scope, environmentFile } = target;
  if (machine.isImage && isDelegated(target)) {
    printWarning(
      `The repository is not read: only ${owner.name} may do that, in the running image`,
    );
    return EXIT.ok;
  }
  // An image is built in one place, and runs in another.
  if (machine.isImage) return checkRepository(request, machine.root);
  const { variables } = request;
  const shell = { ...process.env };
  const lost = Object.keys(shell).filter(
    (name) => MATTERS_TO_A_RUN.test(name) && !(name in variables),
  );
  if (lost.length > 0)
    printWarning(
      `The service will not have ${lost.join(', ')}. Put what it needs in ${environmentFile}`,
    );
  if (isDelegated(target)) return checkAsUser({ ...request, user: owner });
  for (const name of [...lost, ...(scope === 'system' ? ['SSH_AUTH_SOCK'] : [])])
    delete process.env[name];
  Object.assign(process.env, variables);
  try {
    return await checkRepository(request);
  } finally {
    Object.assign(process.env, shell);
  }
}
