// What can be checked on a throwaway host: the service, the test files that run inside one, and each file of cases.
import { execFileSync } from 'node:child_process';
import { readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fetchNode } from '../../packaging/node.ts';
import type { Architecture } from '../../packaging/release.ts';
import { INSTALL, packagesOf, readCaseFile } from '../support/case-files.ts';
import { root, scratch } from '../support/kedge.ts';
import { Host } from './host.ts';

export interface Check {
  name: string;
  /** What its hosts will ask apt for. */
  packages(debian: string): string[];
  /** Has `execute` run a command that prints a report of node:test. */
  run(debian: string, execute: (command: string[], env?: object) => Promise<void>): Promise<void>;
}

const NODE_TEST = ['--import', 'tsx', '--test-reporter=spec'];

let deb = process.env.KEDGE_TEST_DEB;
let nodeFolder: string;

function buildDeb() {
  const args = ['--import', 'tsx', 'packaging/package.ts', '--out', scratch(), 'deb', process.arch];
  return execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' }).trim();
}

/** The Node that the packages carry. */
function packagedNode() {
  if (nodeFolder === undefined) {
    const folder = scratch();
    fetchNode(process.arch as Architecture, folder);
    nodeFolder = folder;
  }
  return join(nodeFolder, 'bin/node');
}

/** Runs a test file that boots hosts of its own, and puts the .deb on them. */
function withPackage(name: string, packages: string[]): Check {
  const run: Check['run'] = (debian, execute) => {
    deb ??= buildDeb();
    // The hosts and their git servers share a network that leads nowhere else.
    const isolated = ['unshare', '--net', 'sh', '-ec', 'ip link set lo up; exec "$@"', 'sh'];
    const env = { KEDGE_TEST_DEB: realpathSync(deb), KEDGE_TEST_DEBIAN: debian };
    return execute([...isolated, process.execPath, ...NODE_TEST, `test/host/${name}.ts`], env);
  };
  return { name, packages: () => packages, run };
}

/** Runs a test file inside a host of its own, after a script that prepares it. */
function inside(
  name: string,
  file: string,
  packages: Check['packages'],
  preparation: string,
): Check {
  const run: Check['run'] = async (debian, execute) => {
    // node_modules may be a link that leads out of the checkout.
    const modules = realpathSync(join(root, 'node_modules'));
    const mounts = [`${root}:/product`, modules, `${packagedNode()}:/usr/local/bin/node`];
    const host = new Host('cases', debian, [
      '--private-network',
      ...mounts.map((mount) => `--bind-ro=${mount}`),
    ]);
    const script = `ln -s /product/dist/kedge.js /usr/local/bin/kedge; cd /product
      export KEDGE_TEST_DISPOSABLE_HOST=1 CI=true KEDGE_TEST_FIGURES=${process.env.KEDGE_TEST_FIGURES ? 1 : ''}
      ${preparation}
      exec node ${NODE_TEST.join(' ')} test/host/${file}`;
    try {
      await host.boot();
      await execute(host.command(script));
    } finally {
      host.destroy();
    }
  };
  return { name, packages, run };
}

function program(name: string, packages: string[], afterInstall = '') {
  return inside(
    name,
    `${name}.ts`,
    () => packages,
    `${INSTALL} ${packages.join(' ')}\n${afterInstall}`,
  );
}

function cases(file: string) {
  const spec = readCaseFile(join(__dirname, 'cases', file));
  const name = basename(file, '.yml');
  const downloads = (spec.downloads ?? []).map((download) => `alone:${download}`);
  const wanted = (debian: string) => [...packagesOf(spec, Number(debian)), ...downloads];
  return inside(name, 'cases.ts', wanted, `export KEDGE_TEST_CASES=${name}`);
}

/** The long ones come first, so that no core is idle at the end. */
export const CHECKS = [
  withPackage('service', ['libpam-systemd']),
  withPackage('upgrade', []),
  withPackage('move', ['ansible-core', 'python3-apt', 'git', 'cron']),
  program(
    'undo',
    [
      'git',
      'iptables',
      'ufw',
      'firewalld',
      'netbase',
      'apache2',
      'libcap2-bin',
      'policycoreutils-python-utils',
    ],
    'systemctl stop firewalld',
  ),
  program('drift', ['nginx', 'git']),
  ...readdirSync(join(__dirname, 'cases')).map(cases),
];
