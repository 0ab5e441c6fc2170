// The loopback servers that the network cases talk to.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { scratch } from '../support/kedge.ts';

const HELLO = 'hello\n';
const digest = (algorithm: string, text: string) =>
  createHash(algorithm).update(text).digest('hex');

export async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return (server.address() as AddressInfo).port;
}

function hasDigest({ headers, method, url }: IncomingMessage) {
  const field = (name: string) =>
    new RegExp(`\\b${name}="?([^",]*)`).exec(headers.authorization ?? '')?.[1];
  const secret = digest('md5', 'ann:test:swordfish');
  const target = digest('md5', `${method}:${url}`);
  return (
    field('response') ===
    digest('md5', [secret, 'once', field('nc'), field('cnonce'), 'auth', target].join(':'))
  );
}

async function readForm(request: IncomingMessage) {
  const headers = { 'content-type': request.headers['content-type'] };
  const form = await new Response(await buffer(request), { headers }).formData();
  const show = async (field) =>
    typeof field === 'string' ? field : `${field.name} ${field.type} ${await field.text()}`;
  return Object.fromEntries(
    await Promise.all([...form].map(async ([name, field]) => [name, await show(field)])),
  );
}

/** A registry with one package, kt, in two versions. */
function npmRegistry(host: string, path: string) {
  const version = /kt-(.*)\.tgz$/.exec(path)?.[1];
  if (version) {
    const folder = scratch({ 'package/package.json': JSON.stringify({ name: 'kt', version }) });
    return execFileSync('tar', ['-C', folder, '--mtime=@0', '-cz', 'package']);
  }
  const release = (version: string) => ({
    name: 'kt',
    version,
    dist: { tarball: `http://${host}/npm/kt-${version}.tgz` },
  });
  const versions = { '1.0.0': release('1.0.0'), '2.0.0': release('2.0.0') };
  return JSON.stringify({ name: 'kt', 'dist-tags': { latest: '2.0.0' }, versions });
}

export async function answer(request: IncomingMessage, response: ServerResponse) {
  const { headers } = request;
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const send = (status: number, fields = {}, body: string | Buffer = '') =>
    response.writeHead(status, { 'Content-Length': Buffer.byteLength(body), ...fields }).end(body);
  const json = (data: unknown) =>
    send(200, { 'Content-Type': 'application/json' }, JSON.stringify(data));
  const guard = (passes: boolean, challenge: string) =>
    send(passes ? 200 : 401, { 'WWW-Authenticate': challenge });
  const [, route, argument] = pathname.split('/');
  const routes = {
    hello: () => (headers['if-modified-since'] ? send(304) : send(200, {}, HELLO)),
    sums: () => send(200, {}, `${'0'.repeat(64)}  other\n${digest('sha256', HELLO)} *./hello\n`),
    status: () => send(Number(argument)),
    gzip: () => send(200, { 'Content-Encoding': 'gzip' }, gzipSync(HELLO)),
    attachment: () =>
      send(200, { 'Content-Disposition': 'attachment; filename="../named.txt"' }, HELLO),
    cut: () =>
      response.writeHead(200, { 'Content-Length': 100 }).write(HELLO, () => response.destroy()),
    silence: () => {},
    redirect: () =>
      send(302, { Location: searchParams.get('to'), 'Set-Cookie': 'visit=1; Path=/' }),
    echo: async () => json({ headers, body: (await buffer(request)).toString() }),
    form: async () => json(await readForm(request)),
    basic: () =>
      guard(headers.authorization === `Basic ${btoa('ann:swordfish')}`, 'Basic realm="test"'),
    digest: () => guard(hasDigest(request), 'Digest realm="test", nonce="once", qop="auth"'),
    npm: () => send(200, {}, npmRegistry(headers.host, pathname)),
  };
  await (routes[route] ?? (() => send(404)))();
}

/** Just enough of FTP to send one file. */
export function answerFtp(control: Socket) {
  const reply = (line: string) => control.write(`${line}\r\n`);
  let data: Promise<Socket[]>;
  control.on('error', () => {}).unref();
  reply('220 ready');
  createInterface(control)
    .on('error', () => {})
    .on('line', async (line) => {
      if (line === 'EPSV') {
        const server = createServer();
        data = once(server, 'connection');
        reply(`229 passive (|||${await listen(server)}|)`);
      } else if (line === 'RETR hello') {
        reply('150 sending');
        (await data)[0].end(HELLO, () => reply('226 sent'));
      } else reply(/^(USER|TYPE|STRU|OPTS|QUIT)/.test(line) ? '200 fine' : '502 unknown');
    });
}
