// Pulls from a real Gitea, which runs in offline mode on loopback. Usage: npm run test:gitea, as a user other than root.
// It needs gitea, git, git-lfs, ssh and ssh-keygen.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { makeRepository } from '../support/git.ts';
import { startGitea, type Gitea } from '../support/gitea.ts';
import { kedge, scratch, writeFiles } from '../support/kedge.ts';
import { roleFiles } from './galaxy-server.ts';

const large = randomBytes(5_000_000);
let gitea: Gitea;
let site: ReturnType<typeof makeRepository>;

before(async () => {
  gitea = await startGitea();
  const { api, push } = gitea;
  for (const name of ['site', 'role', 'open'])
    await api('user/repos', { name, private: name !== 'open' });
  push(makeRepository(roleFiles('from-archive', 'installed')), 'role');
  site = makeRepository();
  site.git('lfs', 'install', '--local');
  site.git('lfs', 'track', '*.bin', 'with space');
  const tasks = [
    { copy: { src: 'large.bin', dest: '{{ out }}/large' } },
    { copy: { src: 'with space', dest: '{{ out }}/small' } },
  ];
  site.commit({
    'large.bin': large,
    'with space': 'small',
    'local.yml': JSON.stringify([{ hosts: 'localhost', gather_facts: false, tasks }]),
  });
  assert.match(site.git('show', 'HEAD:large.bin'), /^version https/);
  for (const name of ['site', 'open']) push(site, name);
});

after(() => gitea.stop());

async function pull(repo: string, more: object = {}, files = {}) {
  const out = scratch({ token: gitea.token, ...files });
  writeFiles(out, {
    'kedge.yml': JSON.stringify({ repo, state_dir: 'state', checkout: 'checkout', ...more }),
  });
  const run = await kedge(['pull', '--config', join(out, 'kedge.yml'), '-e', `out=${out}`], {
    env: { HOME: out },
  });
  return { ...run, read: (name: string) => readFileSync(join(out, name)) };
}

async function pullsLargeFiles(...args: Parameters<typeof pull>) {
  const { status, output, read } = await pull(...args);
  assert.equal(status, 0, output);
  assert.ok(read('large').equals(large));
  assert.equal(String(read('small')), 'small');
}

const stored = (password: string) => ({
  '.git-credentials': `${gitea.origin.replace('//', `//ops:${password}@`)}\n`,
});

test('LFS with a token file', () =>
  pullsLargeFiles(`${gitea.origin}/ops/site.git`, { token_file: 'token' }));

test('LFS with stored credentials, and no .git in the URL', () =>
  pullsLargeFiles(`${gitea.origin}/ops/site`, {}, stored(gitea.token)));

test('LFS from a public repository, beside stale credentials', () =>
  pullsLargeFiles(`${gitea.origin}/ops/open.git`, {}, stored('stale')));

test('LFS over SSH', () => {
  const access = { private_key: gitea.key.path, known_hosts: 'known_hosts', accept_host_key: true };
  return pullsLargeFiles(`${gitea.sshOrigin}/ops/site.git`, access);
});

test('a private repository refuses a wrong token', async () => {
  const { status, output } = await pull(
    `${gitea.origin}/ops/site.git`,
    { token_file: 'token' },
    { token: 'wrong-token' },
  );
  assert.notEqual(status, 0);
  assert.match(output, /401/);
});

test('a pinned commit that is no tip, and a private archive of a role', async () => {
  const pinned = site.commit({
    'requirements.yml': JSON.stringify([
      { src: `${gitea.origin}/ops/role/archive/main.tar.gz`, name: 'role' },
    ]),
    'local.yml': JSON.stringify([{ hosts: 'localhost', gather_facts: false, roles: ['role'] }]),
  });
  site.commit({ 'local.yml': 'broken' });
  gitea.push(site, 'site');
  const { output, read } = await pull(`${gitea.origin}/ops/site.git`, {
    token_file: 'token',
    ref: pinned,
  });
  assert.match(output, /failed=0/);
  assert.equal(String(read('from-archive')), 'installed');
});
