// Three real agents with a repository for their reports: a bad commit comes, and the canary stops
// it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Reports } from '../../fleet/repository.ts';
import { viewOf, type FleetView, type HostView } from '../../fleet/view.ts';
import { internalCommand } from '../../host/programs.ts';
import { sleep } from '../../host/sleep.ts';
import { shortCommit } from '../../report/text.ts';
import { defaultSettings } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import { fleetText } from '../fleet/text.ts';
import { commitFleet, commitPort, makeReportsRepository } from './sample-repository.ts';

const HOSTS = ['canary', 'web1', 'web2'];
const DEADLINE_MS = 90_000;
const LOOK_MS = 200;

function startHost(folder: string, name: string): { stop(): Promise<unknown> } {
  const home = join(folder, name);
  const lines = [
    'repo: ../site',
    'reports: ../reports.git',
    'inventory: hosts',
    `host: ${name}`,
    'after: canaries',
    'on_failure: rollback',
    `extra_vars: {app_dir: ${JSON.stringify(join(home, 'app'))}}`,
    'poll: 1s',
    'splay: 0s',
    'state_dir: state',
    'checkout: checkout',
    'reports_signing_key: report-key',
  ];
  mkdirSync(home);
  writeFileSync(join(home, 'kedge.yml'), `${lines.join('\n')}\n`);
  const [node = '', bundle = ''] = internalCommand('');
  const agent = spawn(node, [bundle, 'agent', '--config', join(home, 'kedge.yml')], {
    stdio: 'ignore',
    timeout: 3 * DEADLINE_MS,
  });
  const ended = once(agent, 'exit');
  return {
    stop() {
      agent.kill();
      return ended;
    },
  };
}

/** Shows the fleet once every host is as promised. */
async function showWhen(
  reports: Reports,
  isAsPromised: (host: HostView) => boolean,
): Promise<void> {
  let view: FleetView | undefined;
  for (let waited = 0; !view?.hosts.every(isAsPromised); waited += LOOK_MS) {
    if (view && waited > DEADLINE_MS)
      throw new KedgeError(
        `The demo failed: the fleet came no further than this.\n${fleetText(view)}`,
      );
    await sleep(LOOK_MS);
    view = viewOf(await reports.read(new Map()), HOSTS);
  }
  process.stdout.write(`$ kedge fleet\n${fleetText(view)}`);
}

export async function showFleet(folder: string, say: (step: string) => void): Promise<void> {
  const site = join(folder, 'site');
  const reports = new Reports(
    await makeReportsRepository(join(folder, 'reports.git')),
    defaultSettings(),
  );
  const hasApplied = (commit: string) => (host: HostView) =>
    host.standing === 'well' && host.report?.commit === commit;
  const first = await commitFleet(site);
  say(
    'Now three hosts report to a second repository. ' +
      'web1 and web2 take a commit only after the canary.',
  );
  const hosts = HOSTS.map((name) => startHost(folder, name));
  try {
    await showWhen(reports, hasApplied(first));
    const bad = await commitPort(site, 90_900);
    say(
      `Commit ${shortCommit(bad)} has a typo in the port. ` +
        'The canary fails on it and rolls back, and the others never take it.',
    );
    await showWhen(reports, ({ name, report }) =>
      name === 'canary'
        ? report?.troubles.length === 1 && report.troubles.join().includes('held')
        : report?.waiting?.commit === bad,
    );
    for (const name of HOSTS)
      process.stdout.write(
        `${name}'s app.conf says: ${readFileSync(join(folder, name, 'app/app.conf'), 'utf8')}`,
      );
    const mended = await commitPort(site, 9091);
    say(`Commit ${shortCommit(mended)} mends it. The canary passes it, and the others follow.`);
    await showWhen(reports, hasApplied(mended));
  } finally {
    await Promise.all(hosts.map((host) => host.stop()));
  }
}
