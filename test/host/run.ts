// Runs the checks that need a whole host, each on a throwaway one.
// Usage: npm run test:host [-- NAME...], where a NAME is "service", "drift", "undo" or that of a file in cases/.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';
import { findProgram } from '../../agent/host/programs.ts';
import { messageOf } from '../../agent/values/errors.ts';
import { root, scratch } from '../support/kedge.ts';
import { Host } from './host.ts';
import { ensureImage, stock } from './image.ts';

const PROGRAMS = ['debootstrap', 'systemd-nspawn', 'apt-ftparchive', 'git', 'ip'];
const NODE_TEST = ['--import', 'tsx', '--test-reporter=spec'];

async function passes([program, ...args]: string[], env = {}) {
  const child = spawn(program, args, { cwd: root, env: { ...process.env, ...env }, stdio: ['ignore', 1, 2] });
  return (await once(child, 'exit'))[0] === 0;
}

function buildDeb() {
  const args = ['--import', 'tsx', 'packaging/package.ts', '--out', scratch(), 'deb', process.arch];
  return execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' }).trim();
}

function checkService() {
  stock(['libpam-systemd']);
  // The hosts and their git servers share a network that leads nowhere else.
  const isolated = ['unshare', '--net', 'sh', '-ec', 'ip link set lo up; exec "$@"', 'sh'];
  const env = { KEDGE_TEST_DEB: realpathSync(process.env.KEDGE_TEST_DEB ?? buildDeb()) };
  return passes([...isolated, process.execPath, ...NODE_TEST, 'test/host/service.ts'], env);
}

/** Runs a test file inside a host, after a script that prepares it. */
async function checkInside(file: string, variables: string, preparation = '') {
  // node_modules may be a link that leads out of the checkout.
  const mounts = [
    `${root}:/product`,
    realpathSync(join(root, 'node_modules')),
    `${process.execPath}:/usr/local/bin/node`,
  ];
  const host = new Host('cases', ['--private-network', ...mounts.map((mount) => `--bind-ro=${mount}`)]);
  try {
    await host.boot();
    const script = `ln -s /product/dist/kedge.js /usr/local/bin/kedge; cd /product
      ${preparation}
      KEDGE_TEST_DISPOSABLE_HOST=1 ${variables} node ${NODE_TEST.join(' ')} test/host/${file}`;
    return await passes(host.command(script));
  } finally {
    host.destroy();
  }
}

function checkCases(name: string) {
  stock(parse(readFileSync(join(__dirname, `cases/${name}.yml`), 'utf8'), { logLevel: 'error' }).packages ?? []);
  return checkInside('cases.ts', `KEDGE_TEST_CASES=${name}`);
}

function checkDrift() {
  stock(['nginx', 'git']);
  return checkInside('drift.ts', '', 'apt-get -qq update; apt-get -qq install --no-install-recommends nginx git');
}

function checkUndo() {
  const packages = ['git', 'iptables', 'ufw', 'firewalld', 'netbase'];
  stock(packages);
  const install = `apt-get -qq update; apt-get -qq install --no-install-recommends ${packages.join(' ')}`;
  return checkInside('undo.ts', '', `${install}; systemctl stop firewalld`);
}

const CHECKS = { service: checkService, drift: checkDrift, undo: checkUndo };

async function main(wanted: string[]) {
  const all = [...Object.keys(CHECKS), ...readdirSync(join(__dirname, 'cases')).map((file) => basename(file, '.yml'))];
  const unknown = wanted.find((name) => !all.includes(name));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of: ${all.join(' ')}`);
  if (process.geteuid?.() !== 0 || !PROGRAMS.every((program) => findProgram(program)))
    throw new Error('This needs root, and the packages debootstrap, systemd-container, apt-utils, git and iproute2.');
  ensureImage();
  const failed = [];
  for (const name of wanted.length > 0 ? wanted : all)
    if (!(await (CHECKS[name] ?? checkCases)(name))) failed.push(name);
  if (failed.length > 0) throw new Error(`Failed: ${failed.join(' ')}`);
}

main(process.argv.slice(2)).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
