// Marks commits on the forge, with one status for each host.
import { oneLine } from '../../report/text.ts';
import type { AlertSettings, Forge } from '../../settings/alerts.ts';
import { parseAddress } from '../../source/transports/address.ts';
import { KedgeError } from '../../values/errors.ts';
import type { HostReport } from '../report.ts';
import { describeFailure } from './message.ts';
import { call } from './web.ts';

type Settings = Extract<AlertSettings, { type: 'commit_status' }>;

const LONGEST_DESCRIPTION = 140;

const FORGES: Record<
  Forge,
  { api(origin: string): string; path(project: string): string; failure: string }
> = {
  github: {
    api: (origin) =>
      origin === 'https://github.com' ? 'https://api.github.com' : `${origin}/api/v3`,
    path: (project) => `repos/${project}`,
    failure: 'failure',
  },
  gitlab: {
    api: (origin) => `${origin}/api/v4`,
    path: (project) => `projects/${encodeURIComponent(project)}`,
    failure: 'failed',
  },
  gitea: {
    api: (origin) => `${origin}/api/v1`,
    path: (project) => `repos/${project}`,
    failure: 'failure',
  },
};

/** The address of the project's statuses, from the alert's own keys or else from `repo`. */
export function statusesUrl({ forge, url, project }: Settings, repo: string): string {
  const address = parseAddress(repo);
  if (address.kind === 'local' && (url === undefined || project === undefined)) {
    throw new KedgeError(
      "the repository is on this machine, so the alert needs 'url' and 'project'",
    );
  }
  const origin =
    address.kind === 'http'
      ? address.url.origin
      : `https://${'host' in address ? address.host : ''}`;
  const path = address.kind === 'http' ? address.url.pathname : address.path;
  const name = project ?? path.replace(/^\/+|(\.git)?\/*$/g, '');
  return `${(url ?? FORGES[forge].api(origin)).replace(/\/+$/, '')}/${FORGES[forge].path(name)}/statuses`;
}

export async function markCommits(
  alert: Settings,
  report: HostReport,
  repo: string,
): Promise<void> {
  const { name, commit, failure, applied, troubles } = report;
  const mark = (id: string, state: string, description: string): Promise<void> =>
    call(`${statusesUrl(alert, repo)}/${id}`, alert, {
      state,
      context: `kedge/${name}`,
      // GitHub refuses characters of four bytes here.
      description: oneLine(description)
        .replace(/[\u{10000}-\u{10ffff}]/gu, '?')
        .slice(0, LONGEST_DESCRIPTION),
    });
  const failing =
    failure?.commit ?? (commit !== null && !applied.includes(commit) ? commit : undefined);
  const why = failure ? describeFailure(failure) : troubles.join('; ');
  if (failing !== undefined) await mark(failing, FORGES[alert.forge].failure, why);
  if (commit !== null && commit !== failing) await mark(commit, 'success', 'applied');
}
