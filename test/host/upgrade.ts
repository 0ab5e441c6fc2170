// A host that installs kedge from a signed apt repository, and keeps it up to date as docs/install.md says.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { after, before, test } from 'node:test';
import { parse } from 'yaml';
import { version } from '../../package.json';
import { addToAptRepository, findSigningKey } from '../../packaging/apt.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { root, scratch } from '../support/kedge.ts';
import { Host } from './host.ts';

const deb = process.env.KEDGE_TEST_DEB;
assert.ok(deb, 'run this with: npm run test:host -- upgrade');

const FILES = 'http://127.0.0.1:8021';
const MAIN_PID = 'systemctl show -p MainPID --value kedge';
const page = fs.readFileSync(join(root, 'docs/install.md'), 'utf8');
const folder = scratch();
const host = new Host('upgrade', process.env.KEDGE_TEST_DEBIAN, []);
const site = makeRepository();
const downloads: string[] = [];
let key: string;

function push(task: object) {
  site.commit({ 'local.yml': JSON.stringify([{ hosts: 'localhost', tasks: [task] }]) });
}

function documentedTask() {
  const [, yaml] = /```yaml\n(- name: Keep kedge[^]*?)```/.exec(page);
  return parse(yaml.replace('https://files.example.com', FILES))[0];
}

function packageWithVersion(next: string) {
  const tree = join(scratch(), 'tree');
  const file = join(scratch(), basename(deb).replace(version, next));
  execFileSync('dpkg-deb', ['-R', deb, tree]);
  execFileSync('sed', ['-i', `s/^Version: .*/Version: ${next}/`, join(tree, 'DEBIAN/control')]);
  execFileSync('dpkg-deb', ['-Znone', '-b', tree, file]);
  return file;
}

before(async () => {
  process.env.GNUPGHOME = scratch();
  const generate = [
    '--quick-generate-key',
    'kedge packages <ops@example.com>',
    'ed25519',
    'sign',
    'never',
  ];
  execFileSync('gpg', ['--batch', '--passphrase', '', ...generate], { stdio: 'pipe' });
  key = findSigningKey('ops@example.com');
  addToAptRepository(folder, [deb], key);
  const server = createServer(({ url }, response) => {
    const file = join(folder, basename(url));
    if (file.endsWith('.deb')) downloads.push(basename(file));
    if (fs.existsSync(file)) response.end(fs.readFileSync(file));
    else response.writeHead(404).end();
  });
  server.listen(Number(new URL(FILES).port), '127.0.0.1').unref();
  await serveGit(site.path, { port: 8022 });
  await host.boot();
});
after(() => {
  execFileSync('gpgconf', ['--kill', 'gpg-agent']);
  host.destroy();
});

test('apt refuses the repository without its key, and installs from it with the key', async () => {
  const [, commands] = /```sh\n(echo 'deb [^]*?)```/.exec(page);
  const script = commands.replace('https://files.example.com/kedge', FILES);
  host.write({ '/etc/apt/sources.list': '', '/etc/apt/keyrings/kedge.asc': '' });
  assert.match((await host.run(script)).stderr, /is not signed/);
  host.write({ '/etc/apt/keyrings/kedge.asc': fs.readFileSync(join(folder, 'kedge.asc')) });
  await host.sh(script);
  assert.equal(await host.sh('kedge --version'), `kedge ${version}`);
});

test('the documented upgrade downloads nothing while the host has the version', async () => {
  downloads.length = 0;
  push(documentedTask());
  await host.sh('kedge install -U http://127.0.0.1:8022/site; kedge sync --wait');
  assert.deepEqual(downloads, []);
  assert.equal(await host.sh(`cat /proc/$(${MAIN_PID})/comm`), 'kedge');
});

test('a version is not published again with other content', () => {
  assert.throws(
    () => addToAptRepository(folder, [packageWithVersion(version)], key),
    /raise the version/,
  );
});

test('a playbook upgrades from the repository, once, and the new agent takes over', async () => {
  const next = packageWithVersion('99');
  addToAptRepository(folder, [next], key);
  const pid = await host.sh(MAIN_PID);
  const apt = { name: 'kedge={{ fleet_version }}', update_cache: true, allow_downgrade: true };
  push({ ...documentedTask(), vars: { fleet_version: '99' }, 'ansible.builtin.apt': apt });
  await host.sh('kedge sync');
  await host.waitFor(`test $(${MAIN_PID}) != ${pid} && systemctl -q is-active kedge`);
  await host.sh('kedge sync --wait; kedge status --strict');
  assert.equal(await host.sh("dpkg-query -W -f '${Version}' kedge"), '99');
  assert.deepEqual(downloads, [basename(next)]);
  assert.match(await host.sh('apt-cache madison kedge'), new RegExp(`99 [^]* ${version} `));
});
