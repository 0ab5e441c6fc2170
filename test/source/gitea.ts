// Pulls from a real Gitea, which runs in offline mode on loopback. Usage: npm run test:gitea, as a user other than root.
// It needs gitea, git, git-lfs, ssh and ssh-keygen.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { git, makeRepository } from '../support/git.ts';
import { kedge, scratch, writeFiles } from '../support/kedge.ts';
import { freePort } from '../support/sink.ts';
import { roleFiles } from './galaxy-server.ts';
import { makeSshKey } from './support.ts';

const home = scratch();
const key = makeSshKey();
const large = randomBytes(5_000_000);
let origin: string;
let sshPort: number;
let token: string;
let site: ReturnType<typeof makeRepository>;
let stop = () => {};

function settings(port: number) {
  return `WORK_PATH = ${home}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${origin}/
OFFLINE_MODE = true
LFS_START_SERVER = true
START_SSH_SERVER = true
SSH_LISTEN_HOST = 127.0.0.1
SSH_PORT = ${sshPort}
SSH_SERVER_HOST_KEYS = ${makeSshKey().path}
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
`;
}

async function api(path: string, body: object) {
  const headers = { authorization: `token ${token}`, 'content-type': 'application/json' };
  const response = await fetch(`${origin}/api/v1/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
  assert.equal(response.status, 201, await response.text());
}

function push({ path }: typeof site, name: string) {
  git(path, ['push', '-q', `${origin.replace('//', `//ops:${token}@`)}/ops/${name}.git`, 'main']);
}

before(async () => {
  const port = await freePort();
  sshPort = await freePort();
  origin = `http://127.0.0.1:${port}`;
  writeFiles(home, { 'app.ini': settings(port) });
  const config = ['--config', join(home, 'app.ini')];
  const gitea = (line: string) => String(execFileSync('gitea', [...config, ...line.split(' ')]));
  gitea('migrate');
  gitea('admin user create --username ops --random-password --must-change-password=false --email ops@example.com');
  token = /\b[0-9a-f]{40}\b/.exec(gitea('admin user generate-access-token --username ops --scopes all'))[0];
  const server = spawn('gitea', [...config, 'web'], { stdio: 'ignore' });
  stop = () => void server.kill('SIGKILL');
  for (let tries = 0; tries < 200 && !(await fetch(origin).catch(() => false)); tries++) await setTimeout(200);

  await api('user/keys', { title: 'host', key: key.line });
  for (const name of ['site', 'role', 'open']) await api('user/repos', { name, private: name !== 'open' });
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

after(() => stop());

async function pull(repo: string, more: object = {}, files = {}) {
  const out = scratch({ token, ...files });
  writeFiles(out, { 'kedge.yml': JSON.stringify({ repo, state_dir: 'state', checkout: 'checkout', ...more }) });
  const run = await kedge(['pull', '--config', join(out, 'kedge.yml'), '-e', `out=${out}`], { env: { HOME: out } });
  return { ...run, read: (name: string) => readFileSync(join(out, name)) };
}

async function pullsLargeFiles(...args: Parameters<typeof pull>) {
  const { status, output, read } = await pull(...args);
  assert.equal(status, 0, output);
  assert.ok(read('large').equals(large));
  assert.equal(String(read('small')), 'small');
}

const stored = (password: string) => ({ '.git-credentials': `${origin.replace('//', `//ops:${password}@`)}\n` });

test('LFS with a token file', () => pullsLargeFiles(`${origin}/ops/site.git`, { token_file: 'token' }));

test('LFS with stored credentials, and no .git in the URL', () =>
  pullsLargeFiles(`${origin}/ops/site`, {}, stored(token)));

test('LFS from a public repository, beside stale credentials', () =>
  pullsLargeFiles(`${origin}/ops/open.git`, {}, stored('stale')));

test('LFS over SSH', () => {
  const access = { private_key: key.path, known_hosts: 'known_hosts', accept_host_key: true };
  return pullsLargeFiles(`ssh://${userInfo().username}@127.0.0.1:${sshPort}/ops/site.git`, access);
});

test('a private repository refuses a wrong token', async () => {
  const { status, output } = await pull(`${origin}/ops/site.git`, { token_file: 'token' }, { token: 'wrong-token' });
  assert.notEqual(status, 0);
  assert.match(output, /401/);
});

test('a pinned commit that is no tip, and a private archive of a role', async () => {
  const pinned = site.commit({
    'requirements.yml': JSON.stringify([{ src: `${origin}/ops/role/archive/main.tar.gz`, name: 'role' }]),
    'local.yml': JSON.stringify([{ hosts: 'localhost', gather_facts: false, roles: ['role'] }]),
  });
  site.commit({ 'local.yml': 'broken' });
  push(site, 'site');
  const { output, read } = await pull(`${origin}/ops/site.git`, { token_file: 'token', ref: pinned });
  assert.match(output, /failed=0/);
  assert.equal(String(read('from-archive')), 'installed');
});
