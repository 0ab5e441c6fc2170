import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parseCollection, parseRole } from '../../agent/source/requirements/parse.ts';
import { newestIn, newestTag } from '../../agent/source/requirements/ranges.ts';
import { loadYaml } from '../../agent/values/yaml/load.ts';
import { makePair } from '../converge/support.ts';
import { playbook } from '../support/agent.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { kedge, scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { roleFiles, serveGalaxy, tarball } from './galaxy-server.ts';

const using = (...roles: string[]) =>
  JSON.stringify([{ hosts: 'localhost', gather_facts: false, roles }]);

test('requirements are read in all their spellings', () => {
  const cases = [
    [parseRole, 'owner.web', 'galaxy owner.web owner.web -'],
    [parseRole, 'owner.web,1.2,web', 'galaxy owner.web web 1.2'],
    [parseRole, '{name: owner.web, version: 1.0}', 'galaxy owner.web owner.web 1.0'],
    [parseRole, 'git+https://host/a/web.git,v1', 'git https://host/a/web.git web v1'],
    [parseRole, '{src: "git@host:web", scm: git, name: mine}', 'git git@host:web mine -'],
    [parseRole, 'https://github.com/owner/web', 'git https://github.com/owner/web web -'],
    [parseRole, 'https://host/web.tar.gz', 'archive https://host/web.tar.gz web -'],
    [parseCollection, 'acme.tools', 'galaxy acme.tools acme.tools *'],
    [parseCollection, '"acme.tools:>=1,<2"', 'galaxy acme.tools acme.tools >=1,<2'],
    [parseCollection, '"git+https://host/c.git#/in/,v1"', 'git https://host/c.git - v1'],
    [
      parseCollection,
      '{name: acme.tools, source: "https://host/c", type: git}',
      'git https://host/c - -',
    ],
    [parseCollection, 'https://host/c.tar.gz', 'archive https://host/c.tar.gz - -'],
  ] as const;
  for (const [parse, text, expected] of cases) {
    const { from, source, name = '-', version = '-' } = parse(loadYaml(text));
    assert.equal([from, source, name, version].join(' '), expected);
  }
  assert.throws(() => parseRole('owner.web,1,../out'), /not safe/);
  assert.throws(() => parseRole('hg+https://host/web'), /'hg'/);
  assert.throws(
    () => parseCollection(loadYaml('{name: a.b, signatures: [x]}')),
    /cannot be verified/,
  );
});

test('the newest version in a range is found', () => {
  const versions = ['1.9.0', '1.10.0', '2.0.0', '3.0.0-rc1'];
  const ranges = {
    '*': '2.0.0',
    '<2': '1.10.0',
    '>=1.0.0,<2.0.0,!=1.10.0': '1.9.0',
    '3.0.0-rc1': '3.0.0-rc1',
    '>3': undefined,
  };
  for (const [range, newest] of Object.entries(ranges))
    assert.equal(newestIn(versions, range), newest, range);
  assert.equal(newestTag(['v1.9', '1.10', 'latest', 'v1.2.3']), '1.10');
});

describe('requirements', { ...needs('git', 'tar'), concurrency: 2 }, () => {
  test('are installed before the run; only moving versions are asked for again', async () => {
    const galaxy = await serveGalaxy();
    for (const version of ['1.0', '1.1'])
      galaxy.publishRole('acme.pinned', version, [{ role: 'acme.dep', version: '3' }]);
    galaxy.publishRole('acme.dep', '3');
    galaxy.publishCollection('acme.tools', '1.0.0');
    galaxy.files.set('/packed.tar.gz', tarball(roleFiles('packed', 'p')));
    const role = makeRepository(roleFiles('moving', 'one'));
    const fixed = {
      roles: [
        { name: 'acme.pinned', version: '1.0' },
        `${galaxy.origin}/packed.tar.gz`,
        'acme.vendored',
      ],
      collections: [{ name: 'acme.tools', version: '1.0.0' }],
    };
    const files = {
      'local.yml': using('acme.pinned', 'packed', 'acme.vendored', 'moving', 'acme.tools.main'),
      'requirements.yml': JSON.stringify(fixed),
      'roles/requirements.yml': JSON.stringify([
        { src: (await serveGit(role.path)).url, scm: 'git', name: 'moving' },
      ]),
      ...roleFiles('vendored', 'v', [], 'roles/acme.vendored/'),
    };
    const { pull, host, site } = makePair(files, { galaxy_server: galaxy.origin });
    const results = () =>
      ['acme.pinned', 'acme.dep', 'packed', 'vendored', 'moving', 'acme.tools'].map(host.read);
    assert.doesNotMatch(await pull(0), /NOT installed/);
    assert.deepEqual(results(), ['1.0', '3', 'p', 'v', 'one', '1.0.0']);
    galaxy.requests.length = 0;
    role.commit(roleFiles('moving', 'two'));
    site.commit({ unrelated: '' });
    await pull(0);
    assert.deepEqual([host.read('moving'), galaxy.requests], ['two', []]);
    site.commit({ 'requirements.yml': JSON.stringify(fixed).replace('"1.0"', '"1.1"') });
    galaxy.isDown = true;
    assert.match(
      await pull(1),
      /acme.pinned was NOT installed successfully.*503[^]*last good commit/,
    );
    galaxy.isDown = false;
    await pull(0);
    assert.equal(host.read('acme.pinned'), '1.1');
  });

  test('that cannot be fetched stop nothing that does not use them, and a moving one stays as it was', async () => {
    const galaxy = await serveGalaxy();
    galaxy.publishRole('acme.web', '1');
    const files = {
      'local.yml': using('acme.web'),
      'requirements.yml': 'roles: [acme.web]\ncollections: [acme.absent]',
    };
    const { pull, host } = makePair(files, { galaxy_server: galaxy.origin });
    assert.match(await pull(0), /acme.absent was NOT installed successfully: it was not found/);
    galaxy.publishRole('acme.web', '2');
    await pull(0);
    galaxy.isDown = true;
    assert.match(await pull(0), /acme.web stays as it was fetched before/);
    assert.equal(host.read('acme.web'), '2');
  });

  test('can be installed by a task, on a host with no ansible-galaxy', async () => {
    const role = makeRepository(roleFiles('late', 'done'));
    const tasks = [
      { command: `ansible-galaxy install -p roles git+file://${role.path},main,late` },
      { include_role: { name: 'late' } },
    ];
    const { host } = makePair({ 'local.yml': playbook(tasks) });
    const { output } = await kedge(['pull', '--config', host.config], { env: { PATH: scratch() } });
    assert.equal(host.read('late'), 'done', output);
  });
});

describe('kedge galaxy', { ...needs('git', 'tar'), concurrency: 2 }, () => {
  async function setUp(files = {}) {
    const galaxy = await serveGalaxy();
    const cwd = scratch(files);
    const env = {
      HOME: cwd,
      ANSIBLE_GALAXY_SERVER: galaxy.origin,
      ANSIBLE_COLLECTIONS_PATH: 'c',
      ANSIBLE_ROLES_PATH: 'r',
    };
    const call = (line: string) => kedge(['galaxy', ...line.split(' ')], { cwd, env });
    return { galaxy, cwd, call };
  }

  test('installs versions that suit all who ask, lists them, and replaces only when forced', async () => {
    const { galaxy, call } = await setUp({
      'r.yml': 'roles: [acme.web]\ncollections: [acme.base, acme.tools]',
    });
    for (const version of ['1.9.0', '1.10.0']) galaxy.publishRole('acme.web', version);
    for (const version of ['1.0.0', '1.5.0', '2.0.0'])
      galaxy.publishCollection('acme.base', version);
    galaxy.publishCollection('acme.tools', '1.0.0', { 'acme.base': '<2.0.0' });
    assert.match(
      (await call('install -r r.yml')).output,
      /- acme.web \(1.10.0\) was installed successfully/,
    );
    assert.match((await call('collection list')).stdout, /acme.base +1.5.0 *\nacme.tools +1.0.0/);
    assert.match(
      (await call('install -r r.yml')).stdout,
      /is already installed, skipping[^]*Nothing to do/,
    );
    await call('role install -f acme.web,1.9.0');
    assert.match((await call('list')).stdout, /^- acme.web, 1.9.0$/m);
  });

  test('takes a token from ansible.cfg, and collections from a folder of a git repository', async () => {
    const { galaxy, cwd, call } = await setUp();
    galaxy.publishCollection('acme.base', '1.0.0');
    galaxy.authorization = 'Token the-token';
    const repository = makeRepository({
      'in/one/galaxy.yml':
        'namespace: acme\nname: one\nversion: 1.0.0\ndependencies: {acme.base: "*"}',
    });
    const line = `collection install git+file://${repository.path}#/in`;
    assert.match((await call(line)).stderr, /acme.base was NOT installed successfully.*401/);
    writeFiles(cwd, {
      'ansible.cfg': `[galaxy]\nserver_list = hub\n[galaxy_server.hub]\nurl = ${galaxy.origin}/api/\ntoken = the-token`,
    });
    assert.equal((await call(`${line} -f`)).status, 0);
    assert.deepEqual(readdirSync(join(cwd, 'c/ansible_collections/acme')), ['base', 'one']);
  });

  test('refuses an archive that reaches outside, a wrong checksum and a false name', async () => {
    const { galaxy, cwd, call } = await setUp({
      'r.yml': 'roles: [acme.out]\ncollections: [acme.swapped, {name: odd, type: dir}]',
      'odd/galaxy.yml': 'namespace: ..\nname: x',
    });
    galaxy.publishRole('acme.out', '1');
    galaxy.files.set(
      '/download/acme.out-1.tar.gz',
      tarball({ escaped: '' }, '-P', '--transform=s,^,../../../,'),
    );
    galaxy.publishCollection('acme.swapped', '1.0.0');
    galaxy.files.set('/download/acme.swapped-1.0.0.tar.gz', tarball({ other: '' }));
    const { status, stderr } = await call('install -r r.yml');
    assert.match(stderr, /acme.out was NOT[^]*checksum[^]*no valid name/);
    assert.deepEqual(
      [
        status,
        existsSync(join(cwd, 'escaped')),
        readdirSync(join(cwd, 'r')),
        readdirSync(join(cwd, 'c')),
      ],
      [1, false, [], []],
    );
  });
});
