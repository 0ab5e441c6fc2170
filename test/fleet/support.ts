// A site, a repository of reports beside it, and hosts that pull the one and report to the other.
import { join } from 'node:path';
import type { HostReport } from '../../agent/fleet/report.ts';
import { makeHost } from '../support/agent.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { kedge, scratch } from '../support/kedge.ts';

export const INVENTORY = '[canaries]\nfirst\n[rest]\nsecond\n';

export async function makeFleet(t: { after(work: () => unknown): void }) {
  const site = makeRepository();
  const path = join(site.path, '../reports.git');
  git('/', ['init', '-q', '--bare', path]);
  git(path, ['config', 'http.receivepack', 'true']);
  const server = await serveGit(path);
  t.after(() => server.close());
  return {
    site,
    server,
    path,
    reports: (...args: string[]) => git(path, args),
    push: (content: string, more: object[] = [], files = {}, message?: string) => {
      const tasks = [{ copy: { dest: '{{ out }}/motd', content } }, ...more];
      const playbook = JSON.stringify([{ hosts: 'all', gather_facts: false, tasks }]);
      return site.commit({ 'local.yml': playbook, hosts: INVENTORY, ...files }, message);
    },
    host: (host: string, settings = {}) =>
      makeHost({
        repo: site.path,
        reports: server.url,
        host,
        inventory: 'hosts',
        reports_signing_key: 'key',
        ...settings,
      }),
    /** From a folder that is no site, unless one is named. */
    desk: (args: string[], cwd = scratch()) =>
      kedge(['fleet', '--reports', server.url, ...args], { cwd }),
  };
}

export function sampleReport(fields: Partial<HostReport> = {}): HostReport {
  const { name = 'web1' } = fields;
  const commit = 'a'.repeat(40);
  return {
    name,
    host: name,
    time: new Date().toISOString(),
    silent_after_s: 4500,
    kedge: '0.1.0',
    commit,
    troubles: [],
    last_run: null,
    failure: null,
    details: [],
    waiting: null,
    applied: [commit],
    failed: [],
    facts: {},
    ...fields,
  };
}
