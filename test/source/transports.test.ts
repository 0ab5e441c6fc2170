import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { parseAddress, resolveRelativeUrl } from '../../agent/source/transports/address.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { freePort } from '../support/sink.ts';
import {
  makeCertificates,
  makeSshKey,
  openCheckout,
  serve,
  serveProxy,
  serveSsh,
  startServer,
  withEnvironment,
} from './support.ts';

async function servedSite(options = {}) {
  const site = makeRepository({ a: '1' });
  return { site, server: await serveGit(site.path, options) };
}

test('addresses are read as git reads them', () => {
  assert.deepEqual(parseAddress('git@host:a/b.git'), {
    kind: 'ssh',
    user: 'git',
    host: 'host',
    path: 'a/b.git',
  });
  assert.deepEqual(parseAddress('ssh://[::1]:22/~me/a'), {
    kind: 'ssh',
    user: undefined,
    host: '::1',
    port: '22',
    path: '~me/a',
  });
  assert.deepEqual(parseAddress('file:///a%20b'), { kind: 'local', path: '/a b' });
  assert.deepEqual(parseAddress('/a:b'), { kind: 'local', path: '/a:b' });
  for (const url of [
    '-oOption=1:a',
    'ssh://-oOption/a',
    'host:-a',
    'ext::helper',
    'ftp://host/a',
    'https://u:p/w@host/a',
  ]) {
    assert.throws(
      () => parseAddress(url),
      (error: Error) =>
        /Cannot use the repository/.test(error.message) && !error.message.includes('p/w'),
    );
  }
  assert.equal(resolveRelativeUrl('https://host/a/b.git/', '../c.git'), 'https://host/a/c.git');
  assert.equal(resolveRelativeUrl('git@host:b.git', '../c.git'), 'git@host:c.git');
});

describe('over HTTP', needs('git'), () => {
  test('a poll is one small request, and a new commit downloads only what is new', async () => {
    const site = makeRepository({ gone: randomBytes(100_000) });
    site.commit({ gone: null, big: randomBytes(50_000), a: '1' });
    for (let at = 0; at < 20; at++) site.git('branch', `other-${at}`);
    const server = await serveGit(site.path);
    const checkout = openCheckout(server.url);
    const spent = () => server.requests.splice(0).map(({ bytes }) => bytes);
    await checkout.sync();
    assert.ok(Math.max(...spent()) < 60_000, 'the first fetch is shallow');
    await checkout.sync();
    assert.deepEqual(
      spent().map((bytes) => bytes < 150),
      [true],
    );
    const next = site.commit({ a: '2' });
    assert.equal(await checkout.sync(), next);
    assert.ok(Math.max(...spent()) < 3000);
    assert.equal(git(checkout.path, ['log', '--format=%s']), 'Change\nChange');
    git(checkout.path, ['fsck', '--strict']);
  });

  for (const oldProtocol of [false, true]) {
    test(`branches, tags, commits, force pushes and a renamed default branch, old protocol: ${oldProtocol}`, async () => {
      const { site, server } = await servedSite({ oldProtocol });
      const first = site.head();
      site.git('tag', '-a', '-m', 'One', 'v1');
      const second = site.commit({ a: '2' });
      const third = site.commit({ a: '3' });
      site.git('branch', 'stable', second);
      for (const [ref, commit] of [
        ['v1', first],
        ['stable', second],
        ['origin/stable', second],
        ['remotes/origin/stable', second],
        ['heads/stable', second],
        ['tags/v1', first],
        [second, second],
        [second.slice(0, 8), second],
      ]) {
        assert.equal(await openCheckout(server.url).sync(ref), commit, ref);
      }
      const checkout = openCheckout(server.url);
      assert.equal(await checkout.sync(), third);
      site.git('reset', '-q', '--hard', first);
      site.commit({ a: 'forced' });
      site.git('branch', '-m', 'trunk');
      await checkout.sync();
      assert.deepEqual(
        [checkout.read('a'), git(checkout.path, ['branch', '--show-current'])],
        ['forced', 'trunk'],
      );
      assert.deepEqual(checkout.warnings, []);
      await assert.rejects(checkout.sync('main'), /no branch or tag 'main'/);
      await assert.rejects(checkout.sync('1'.repeat(40)), /no branch, tag or commit '1+'/);
    });
  }

  test('from a server whose HEAD names no branch', async () => {
    const { site, server } = await servedSite();
    const tip = site.head();
    site.git('symbolic-ref', 'HEAD', 'refs/heads/unborn');
    for (const ref of ['main', tip, tip.slice(0, 8)])
      assert.equal(await openCheckout(server.url).sync(ref), tip);
  });

  test('a pinned commit, from a server that sends no pack for it', async () => {
    const { site, server } = await servedSite();
    const first = site.head();
    site.commit({ a: '2' });
    let asked = 0;
    server.spoil = (body, response) =>
      server.requests.at(-1).method === 'POST' &&
      ++asked === 1 &&
      response.end(`0034shallow ${first}0000`);
    const checkout = openCheckout(server.url);
    assert.equal(await checkout.sync(first), first);
    assert.equal(asked, 2);
    git(checkout.path, ['fsck', '--strict']);
  });

  test('full brings the rest of the history', async () => {
    const { site, server } = await servedSite();
    site.commit({ a: '2' });
    const options = { full: false };
    const checkout = openCheckout(server.url, {}, options);
    for (const [full, count] of [
      [false, '1'],
      [true, '2'],
    ] as const) {
      options.full = full;
      await checkout.sync();
      assert.equal(git(checkout.path, ['rev-list', '--count', 'HEAD']), count);
    }
  });

  test('a token comes from the URL, a file or .netrc, and is neither stored nor shown', async () => {
    const { server } = await servedSite();
    server.intercept = ({ headers }, response) =>
      !atob(headers.authorization?.slice(6) ?? '').endsWith(':s3cret/token') &&
      response.writeHead(401).end();
    const files = scratch({
      token: 's3cret/token\n',
      netrc: 'machine 127.0.0.1 login me password s3cret/token',
    });
    const inUrl = openCheckout(server.url.replace('//', '//me:s3cret%2Ftoken@'));
    await inUrl.sync();
    assert.doesNotMatch(inUrl.read('.git/config'), /s3cret/);
    await openCheckout(server.url, { tokenFile: join(files, 'token') }).sync();
    await withEnvironment({ NETRC: join(files, 'netrc') }, () => openCheckout(server.url).sync());
    await assert.rejects(openCheckout(server.url.replace('//', '//me:wrong-one@')).sync(), {
      message: `Cannot fetch ${server.url.replace('//', '//********@')}: the server answered 401 Unauthorized`,
    });
  });

  test('a redirect is followed and remembered, and the token stays behind', async () => {
    const { site, server } = await servedSite();
    const old = await serve(({ url }, response) =>
      response.writeHead(301, { location: url.replace('/old', server.url) }).end(),
    );
    const checkout = openCheckout(`${old.origin}/old`, {
      tokenFile: join(scratch({ token: 'the-token' }), 'token'),
    });
    assert.equal(await checkout.sync(), site.head());
    assert.deepEqual(
      server.requests.filter(({ headers }) => headers.authorization),
      [],
    );
    const remote = checkout.remote();
    await remote.tip();
    old.server.close();
    assert.equal((await remote.tip()).id, site.head());
  });

  test('a private authority, and a proxy for HTTPS and HTTP', needs('openssl'), async () => {
    const { caFile, tls } = makeCertificates();
    const { site, server } = await servedSite({ tls });
    const proxy = await serveProxy();
    await assert.rejects(openCheckout(server.url).sync(), {
      message: /certificate/,
      hint: /ca_file/,
    });
    await withEnvironment({ SSL_CERT_FILE: caFile }, () => openCheckout(server.url).sync());
    const other = makeCertificates().caFile;
    await withEnvironment({ SSL_CERT_FILE: caFile }, () =>
      openCheckout(server.url, { caFile: other }).sync(),
    );
    const through = `http://a:b@127.0.0.1:${proxy.port}`;
    await withEnvironment({ https_proxy: through, no_proxy: '127.0.0.1' }, () =>
      openCheckout(server.url, { caFile }).sync(),
    );
    assert.deepEqual(proxy.asked, []);
    await withEnvironment({ https_proxy: through }, () =>
      openCheckout(server.url, { caFile }).sync(),
    );
    assert.equal(proxy.asked[0], `CONNECT ${new URL(server.url).host} Basic YTpi`);
    const plain = await serveGit(site.path);
    await withEnvironment({ http_proxy: through }, () => openCheckout(plain.url).sync());
    assert.equal(proxy.asked.at(-1), `POST ${plain.url}/git-upload-pack Basic YTpi`);
    server.intercept = ({ url }, response) =>
      response.writeHead(302, { location: plain.origin + url }).end();
    await assert.rejects(openCheckout(server.url, { caFile }).sync(), /redirects from HTTPS/);
  });

  test('an answer that is cut, stalled, dripped or damaged fails, and the next fetch succeeds', async () => {
    const { site, server } = await servedSite();
    const access = { fetchTimeoutMs: 20_000 };
    const checkout = openCheckout(server.url, access);
    const isPack = (body: Buffer) => body.includes('PACK');
    const flipped = (body: Buffer) =>
      Buffer.from(body.map((byte, at) => (at === body.indexOf('PACK') + 30 ? ~byte : byte)));
    const faults: [RegExp, typeof server.spoil][] = [
      [/cut short/, (body, response) => response.end(body.subarray(0, -4))],
      [/cut short/, (body, response) => isPack(body) && response.end(body.subarray(0, -40))],
      [
        /was cut/,
        (body, response) =>
          isPack(body) && [response.write(body.subarray(0, 90), () => response.destroy())],
      ],
      [/damaged/, (body, response) => isPack(body) && response.end(flipped(body))],
      [/not in git's protocol/, (_body, response) => response.end('<html>')],
      [/timed out/, (body, response) => isPack(body) && [response.write(body.subarray(0, 90))]],
      [/timed out/, (_body, response) => [setInterval(() => response.write('0004'), 20).unref()]],
    ];
    for (const [message, spoil] of faults) {
      server.spoil = spoil;
      access.fetchTimeoutMs = message.source === 'timed out' ? 300 : 20_000;
      await assert.rejects(checkout.sync(), message);
    }
    server.spoil = undefined;
    access.fetchTimeoutMs = 20_000;
    assert.equal(await checkout.sync(), site.head());
    assert.deepEqual(checkout.warnings, []);
    git(checkout.path, ['fsck', '--strict']);
  });

  test('a busy server is asked once, and its Retry-After is passed on', async () => {
    const { server } = await servedSite();
    server.intercept = (_request, response) =>
      response.writeHead(429, { 'retry-after': '120' }).end();
    await assert.rejects(openCheckout(server.url).sync(), { retryAfterMs: 120_000 });
    assert.equal(server.requests.length, 1);
  });

  test('what is no usable repository is refused by name', async () => {
    const wide = makeRepository({ a: '1' }, { init: ['--object-format=sha256'] });
    const empty = makeRepository();
    const page = await serve((_request, response) => response.end('Welcome'));
    const cases: [string, RegExp][] = [
      [wide.path, /SHA-256/],
      [(await serveGit(wide.path)).url, /SHA-256/],
      [empty.path, /it is empty/],
      [(await serveGit(empty.path)).url, /it is empty/],
      [`${(await serveGit(empty.path)).url}-not`, /404/],
      [page.origin, /smart HTTP/],
      [scratch(), /not a git repository/],
      [join(scratch(), 'none'), /no such folder/],
    ];
    for (const [url, message] of cases) await assert.rejects(openCheckout(url).sync(), message);
  });
});

describe('over SSH', needs('git', 'ssh', 'sshd', 'ssh-keygen'), () => {
  test('with a key file and known hosts', async (t) => {
    const site = makeRepository({ a: '1' }, { path: join(scratch(), "it's a site") });
    const { port, account, access, stop } = await serveSsh();
    t.after(stop);
    const url = `ssh://${account}:${port}${site.path}`;
    const checkout = openCheckout(url, access);
    await checkout.sync();
    site.commit({ a: '2' });
    await checkout.sync();
    assert.equal(checkout.read('a'), '2');
    const tip = (more: object, at = url) =>
      openCheckout(at, { ...access, ...more })
        .remote()
        .tip();
    await assert.rejects(tip({ privateKey: makeSshKey().path }), {
      message: /Permission denied/,
      hint: /private-key/,
    });
    await assert.rejects(tip({}, `${url}-not`), /does not appear to be a git repository/);
    const knownHosts = join(scratch(), 'known');
    await assert.rejects(tip({ knownHosts }), {
      message: /Host key verification/,
      hint: /accept-host-key/,
    });
    await tip({ knownHosts, acceptHostKey: true });
    assert.match(readFileSync(knownHosts, 'utf8'), /ssh-ed25519/);
    writeFileSync(knownHosts, `[127.0.0.1]:${port} ${makeSshKey().line}\n`);
    await assert.rejects(tip({ knownHosts, acceptHostKey: true }), /Host key/);
  });

  test('as user@host:path, to a server that knows only the old protocol', async (t) => {
    const site = makeRepository({ a: '1' });
    const { port, account, access, stop } = await serveSsh({ version2: false });
    t.after(stop);
    const sshArgs = [...access.sshArgs, '-p', String(port)];
    assert.equal(
      await openCheckout(`${account}:${site.path}`, { ...access, sshArgs }).sync(),
      site.head(),
    );
  });

  test('a server that never speaks is given up', async () => {
    const { server, port } = await serve(() => {});
    server.removeAllListeners('connection').on('connection', (socket) => socket.resume());
    const access = { fetchTimeoutMs: 200, sshArgs: ['-F', '/dev/null'] };
    await assert.rejects(openCheckout(`ssh://127.0.0.1:${port}/a`, access).sync(), /timed out/);
  });
});

test('from a git daemon', needs('git'), async (t) => {
  const site = makeRepository({ a: '1' });
  const port = await freePort();
  const flags = [
    '--verbose',
    '--export-all',
    '--listen=127.0.0.1',
    `--port=${port}`,
    `--base-path=${dirname(site.path)}`,
  ];
  t.after(await startServer([join(git('/', ['--exec-path']), 'git-daemon'), ...flags], /Ready/));
  assert.equal(
    await openCheckout(`git://127.0.0.1:${port}/${basename(site.path)}`).sync(),
    site.head(),
  );
});

test('from a path: bare, packed, shallow, shared or a linked work tree', needs('git'), async () => {
  const site = makeRepository({ a: '1' });
  site.commit({ a: '2' });
  site.git('tag', '-a', '-m', 'Two', 'v2');
  const folder = scratch();
  git(folder, ['clone', '-q', '--bare', site.path, 'bare.git']);
  git(join(folder, 'bare.git'), ['gc', '-q']);
  git(folder, ['clone', '-q', '--depth=1', `file://${site.path}`, 'shallow']);
  git(folder, ['clone', '-q', '--shared', site.path, 'shared']);
  site.git('worktree', 'add', '-q', join(folder, 'linked'));
  for (const url of [
    `file://${folder}/bare.git`,
    ...['bare', 'shallow', 'shared', 'linked'].map((name) => join(folder, name)),
  ]) {
    const checkout = openCheckout(url);
    assert.deepEqual(
      [await checkout.sync(), await checkout.sync('v2')],
      [site.head(), site.head()],
      url,
    );
    assert.equal(git(checkout.path, ['describe']), 'v2');
    git(checkout.path, ['fsck', '--strict']);
  }
});
