import assert from 'node:assert/strict';
import { test } from 'node:test';
import { maskUrl, withoutCredentials } from '../../agent/host/http/credentials.ts';
import { findInNetrc } from '../../agent/host/http/netrc.ts';
import { proxyFor } from '../../agent/host/http/proxy.ts';
import { request, retryAfterMs } from '../../agent/host/http/request.ts';
import { serve } from './support.ts';

test('credentials follow a redirect only within their origin', async () => {
  const other = await serve(({ headers }, response) =>
    response.end(`other ${headers.authorization}`),
  );
  const { origin } = await serve(({ url, headers }, response) => {
    const location = { '/near': '/here', '/far': other.origin, '/loop': '/loop' }[url];
    response
      .writeHead(location ? 302 : 200, location ? { location } : {})
      .end(`here ${headers.authorization}`);
  });
  const text = async (url: string, options = {}) =>
    String(await (await request(url, options)).bytes());
  const withUser = origin.replace('//', '//a:b@');
  assert.equal(await text(`${withUser}/near`), 'here Basic YTpi');
  assert.equal(await text(`${withUser}/far`), 'other undefined');
  assert.equal(
    await text(`${origin}/far`, { headers: { authorization: 'Token x' } }),
    'other undefined',
  );
  assert.equal(
    (await request(`${origin}/near`, { method: 'POST', redirects: 'safe' })).status,
    302,
  );
  await assert.rejects(text(`${origin}/loop`), /too many redirects/);
});

test('a body that stalls, is cut or is too large is an error', async () => {
  const { origin } = await serve(({ url }, response) => {
    response
      .writeHead(200, { 'content-length': 100 })
      .write('0123456789', () => url === '/cut' && response.destroy());
  });
  const read = async (path: string, timeoutMs: number, limit?: number) =>
    (await request(origin + path, { timeoutMs })).bytes(limit);
  await assert.rejects(read('/stall', 100), /timed out/);
  await assert.rejects(read('/cut', 20_000), /the connection was cut/);
  await assert.rejects(read('/stall', 20_000, 5), /larger than 5 bytes/);
});

test('no_proxy exempts hosts, domains, ports and networks', () => {
  const cases: [string, string, boolean][] = [
    ['example.com', 'https://git.example.com', true],
    ['.example.com', 'https://example.com', true],
    ['example.com', 'https://badexample.com', false],
    ['a, example.com:8443', 'https://example.com:8443', true],
    ['example.com:8443', 'https://example.com', false],
    ['10.0.0.0/8', 'https://10.1.2.3', true],
    ['10.0.0.0/8', 'https://11.1.2.3', false],
    ['::1', 'https://[::1]', true],
    ['*', 'https://example.com', true],
  ];
  for (const [no_proxy, url, isExempt] of cases) {
    assert.equal(
      proxyFor(new URL(url), { HTTPS_PROXY: 'proxy:3128', no_proxy }) === undefined,
      isExempt,
      `${no_proxy} ${url}`,
    );
  }
  assert.throws(
    () => proxyFor(new URL('https://a'), { https_proxy: 'socks5://b' }),
    /Cannot use the proxy/,
  );
});

test('.netrc has machines, a default, quotes, comments and macros', () => {
  const text =
    '# machine a login no\nmacdef m\nmachine a login no\n\nmachine a login u password "p w"\ndefault login d password e';
  assert.deepEqual(findInNetrc(text, 'A'), { user: 'u', password: 'p w' });
  assert.deepEqual(findInNetrc(text, 'b'), { user: 'd', password: 'e' });
  assert.equal(findInNetrc(text, 'a', 'someone'), undefined);
});

test('credentials are taken out of a URL, even of one that does not parse', () => {
  const cases = [
    ['https://u:p@host/a@b', 'https://host/a@b'],
    ['https://token@host', 'https://host'],
    ['https://u:p@ss@host/a', 'https://host/a'],
    ['https://u:p/w@host/a', 'https://host/a'],
    ['git+https://token@host/a', 'git+https://host/a'],
    ['ssh://git@host/a', 'ssh://git@host/a'],
    ['git@host:a', 'git@host:a'],
  ];
  for (const [url, bare] of cases) assert.equal(withoutCredentials(url), bare);
  assert.equal(maskUrl('http://u:p@host/a'), 'http://********@host/a');
});

test('Retry-After is seconds or a date', () => {
  const wait = (text?: string) => retryAfterMs({ headers: { 'retry-after': text } });
  assert.deepEqual(
    [wait('7'), wait('Mon, 01 Jan 2001 00:00:00 GMT'), wait('soon'), wait()],
    [7000, 0, undefined, undefined],
  );
});
