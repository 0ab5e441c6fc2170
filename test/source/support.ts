// A checkout driven without a playbook, and real servers on loopback for it to fetch from.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, request, type RequestListener } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { findProgram } from '../../agent/host/programs.ts';
import { Checkout, type CheckoutOptions } from '../../agent/source/checkout/checkout.ts';
import { Remote } from '../../agent/source/remote.ts';
import type { Access } from '../../agent/source/transports/transport.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { freePort } from '../support/sink.ts';

// Nothing of the user's may send a test's requests elsewhere, or sign them.
for (const name of Object.keys(process.env))
  if (/_proxy$|^GIT_|^NETRC$|^SSH_|^ANSIBLE_/i.test(name)) delete process.env[name];
process.env.HOME = scratch();
process.env.GIT_CONFIG_NOSYSTEM = '1';
delete process.env.XDG_CONFIG_HOME;

export async function withEnvironment<Result>(
  variables: Record<string, string>,
  work: () => Promise<Result>,
) {
  const before = Object.keys(variables).map((name) => [name, process.env[name]]);
  Object.assign(process.env, variables);
  try {
    return await work();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

export function openCheckout(
  url: string,
  access: Partial<Access> = {},
  options: Partial<CheckoutOptions> = {},
) {
  const path = join(scratch(), 'checkout');
  const records = scratch();
  const warnings: string[] = [];
  const remote = (at = url) => new Remote(at, { repo: at, fetchTimeoutMs: 20_000, ...access });
  const open = (at = url) =>
    new Checkout(path, {
      remote: remote(at),
      records,
      warn: (text) => warnings.push(text),
      ...options,
    });
  return {
    path,
    records,
    warnings,
    remote,
    open,
    read: (name: string) => readFileSync(join(path, name), 'utf8'),
    /** As one run does it: with nothing in memory from the one before. */
    async sync(ref?: string) {
      const checkout = open();
      const { tip, commit } = await checkout
        .repository()
        .obtain(await checkout.options.remote.tip(ref));
      await checkout.restore(commit.id, tip);
      return commit.id;
    },
  };
}

export async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address() as AddressInfo;
  return { server, port, origin: `http://127.0.0.1:${port}` };
}

/** A forward proxy that notes what it is asked for. It only reaches loopback. */
export async function serveProxy() {
  const asked: string[] = [];
  const { server, port } = await serve((incoming, response) => {
    asked.push(`${incoming.method} ${incoming.url} ${incoming.headers['proxy-authorization']}`);
    const options = { hostname: '127.0.0.1', method: incoming.method, headers: incoming.headers };
    incoming.pipe(
      request(incoming.url, options, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  });
  server.on('connect', (incoming, client) => {
    asked.push(`CONNECT ${incoming.url} ${incoming.headers['proxy-authorization']}`);
    const target = connect(Number(incoming.url.split(':')[1]), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target).pipe(client);
    });
    for (const socket of [client, target])
      socket.on('error', () => [client, target].forEach((end) => end.destroy()));
  });
  return { port, asked };
}

/** A private authority, and a certificate from it for 127.0.0.1. */
export function makeCertificates() {
  const folder = scratch();
  const make = (name: string, ...more: string[]) => {
    const key = [
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:P-256',
      '-nodes',
      '-keyout',
      `${name}.key`,
    ];
    const args = [
      'req',
      '-x509',
      ...key,
      '-subj',
      `/CN=${name}`,
      '-days',
      '2',
      '-out',
      `${name}.pem`,
      ...more,
    ];
    execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
  };
  make('ca');
  make('server', '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'subjectAltName=IP:127.0.0.1');
  const [cert, key] = ['server.pem', 'server.key'].map((name) => readFileSync(join(folder, name)));
  return { caFile: join(folder, 'ca.pem'), tls: { cert, key } };
}

export function makeSshKey(type = 'ed25519', ...more: string[]) {
  const path = join(scratch(), 'key');
  execFileSync('ssh-keygen', ['-q', '-t', type, '-N', '', '-C', 'test', '-f', path, ...more]);
  return { path, line: readFileSync(`${path}.pub`, 'utf8').trim() };
}

/** Starts a server, and waits until it says on its standard error that it listens. */
export async function startServer([program, ...args]: string[], ready: RegExp) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (chunk) => ready.test((said += chunk)) && resolve());
    child.on('exit', () => reject(new Error(`${program} ended: ${said}`)));
  });
  return () => void child.kill();
}

/** An sshd of its own, which lets this user in with one key. */
export async function serveSsh({ version2 = true } = {}) {
  const hostKey = makeSshKey();
  const userKey = makeSshKey();
  const port = await freePort();
  const folder = scratch();
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${hostKey.path}`,
    `AuthorizedKeysFile ${userKey.path}.pub`,
    `SetEnv HOME=${folder}`,
    'PidFile none',
    'StrictModes no',
    'UsePAM no',
    'PasswordAuthentication no',
    'PermitUserRC no',
    'KexAlgorithms curve25519-sha256',
    version2 ? 'AcceptEnv GIT_PROTOCOL' : '',
  ];
  writeFiles(folder, {
    config: settings.join('\n'),
    known_hosts: `[127.0.0.1]:${port} ${hostKey.line}\n`,
  });
  const sshd = [findProgram('sshd'), '-D', '-e', '-f', join(folder, 'config')];
  // As root it needs /run/sshd, which is made where only it can see it.
  const ownRun = [
    'unshare',
    '--mount',
    'sh',
    '-c',
    'mount -t tmpfs none /run && mkdir /run/sshd && exec "$@"',
    'sh',
  ];
  const stop = await startServer(
    process.getuid() === 0 && !existsSync('/run/sshd') ? [...ownRun, ...sshd] : sshd,
    /listening/,
  );
  const sshArgs = ['-F', '/dev/null', '-o', 'GlobalKnownHostsFile=/dev/null'];
  const access = { privateKey: userKey.path, knownHosts: join(folder, 'known_hosts'), sshArgs };
  return { port, account: `${userInfo().username}@127.0.0.1`, access, stop };
}

/** A keyring of its own. Its agent is stopped when the test ends. */
export function makeGnuPg(t: TestContext) {
  const home = scratch();
  const env = { GNUPGHOME: home };
  const options = { env: { ...process.env, ...env }, stdio: 'pipe' as const };
  const gpg = (...args: string[]) =>
    execFileSync('gpg', ['--batch', '--passphrase', '', ...args], options);
  t.after(() => execFileSync('gpgconf', ['--kill', 'gpg-agent'], options));
  const newKey = (algorithm: string, usage = 'sign', ...flags: string[]) => {
    const kind = algorithm.startsWith('nist') ? `${algorithm}/ecdsa` : algorithm;
    const status = gpg(
      ...flags,
      '--status-fd=1',
      '--quick-generate-key',
      `${algorithm}@example.com`,
      kind,
      usage,
      'never',
    );
    return /KEY_CREATED \w (\w+)/.exec(String(status))[1];
  };
  return { home, env, gpg, newKey };
}
