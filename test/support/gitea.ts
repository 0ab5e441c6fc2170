// A real Gitea, in offline mode on loopback, with the user `ops`. It refuses to run as root.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { makeSshKey } from '../source/support.ts';
import { git } from './git.ts';
import { scratch, writeFiles } from './kedge.ts';
import { freePort } from './sink.ts';
import { until } from './until.ts';

export type Gitea = Awaited<ReturnType<typeof startGitea>>;

function settings(home: string, port: number, sshPort: number) {
  return `WORK_PATH = ${home}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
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
[webhook]
ALLOWED_HOST_LIST = loopback
[cron.update_checker]
ENABLED = false
`;
}

export async function startGitea() {
  const home = scratch();
  const port = await freePort();
  const sshPort = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  writeFiles(home, { 'app.ini': settings(home, port, sshPort) });
  const config = ['--config', join(home, 'app.ini')];
  const admin = (line: string) => String(execFileSync('gitea', [...config, ...line.split(' ')]));
  admin('migrate');
  admin(
    'admin user create --username ops --random-password --must-change-password=false --email ops@example.com',
  );
  const token = /\b[0-9a-f]{40}\b/.exec(
    admin('admin user generate-access-token --username ops --scopes all'),
  )[0];
  const server = spawn('gitea', [...config, 'web'], { stdio: 'ignore' });
  await until(() => fetch(origin).catch(() => false));

  /** With a body it is a POST. */
  const api = async (path: string, body?: object) => {
    const headers = { authorization: `token ${token}`, 'content-type': 'application/json' };
    const posting = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(`${origin}/api/v1/${path}`, { headers, ...posting });
    const text = await response.text();
    assert.ok(response.ok, text);
    return JSON.parse(text);
  };
  const key = makeSshKey();
  await api('user/keys', { title: 'host', key: key.line });
  return {
    origin,
    sshOrigin: `ssh://${userInfo().username}@127.0.0.1:${sshPort}`,
    token,
    key,
    api,
    push: ({ path }: { path: string }, name: string) =>
      git(path, [
        'push',
        '-q',
        `${origin.replace('//', `//ops:${token}@`)}/ops/${name}.git`,
        'main',
      ]),
    stop: () => void server.kill('SIGKILL'),
  };
}
