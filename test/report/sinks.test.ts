import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';

import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { createServer as createTlsServer } from 'node:tls';
import { findProgram } from '../../agent/host/programs.ts';
import { deliver } from '../../agent/report/delivery.ts';
import { History } from '../../agent/report/history.ts';
import { journalEntry } from '../../agent/report/sinks/journald.ts';
import { MOST_SEGMENTS, Spool } from '../../agent/report/spool.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { freePort, parseLines, serveSink } from '../support/sink.ts';
import { until } from '../support/until.ts';
import { reportingHost, taskEnd } from './support.ts';

const FORGERY = 'boom\n<2>1 2030-01-01T00:00:00Z web1 sshd - - - forged\nPRIORITY=0';
const tasks = (count: number) => Array.from({ length: count }, (_, at) => taskEnd(`Task ${at}`));
const read = (path: string) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

function hostWith(sink) {
  const host = reportingHost([sink]);
  const history = new History(host.stateDir);
  const ids = () =>
    history.read().runs.flatMap(({ run }) => history.eventsOf(run).map(({ id }) => id));
  return {
    ...host,
    ids,
    spool: new Spool(host.stateDir, sink),
    deliver: () => deliver(host.stateDir, sink),
  };
}

function selfSigned() {
  const cert = join(scratch(), 'cert.pem');
  const key = join(scratch(), 'key.pem');
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=sink -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], {
    stdio: 'ignore',
  });
  return { cert, key, pem: { cert: readFileSync(cert), key: readFileSync(key) } };
}

test('http: events wait through an outage, and then come in order, in batches, with the headers', async () => {
  const sink = await serveSink();
  const host = hostWith({
    type: 'http',
    url: `${sink.url}/ingest`,
    batch: 4,
    headers: { Authorization: 'Bearer x' },
  });
  for (const status of [503, 401, 302]) {
    host.run(tasks(9));
    sink.intercept = (response) =>
      response.writeHead(status, { 'retry-after': '7', location: '/' }).end();
    assert.equal((await host.deliver()).retryAfterMs, 7000);
  }
  sink.intercept = (response) => sink.requests.length === 2 && response.destroy();
  assert.match((await host.deliver()).error, /hang up/);
  sink.intercept = undefined;
  assert.equal(await host.deliver(), undefined);
  assert.deepEqual(
    sink.events().map(({ id }) => id),
    host.ids(),
  );
  for (const { url, headers, body } of sink.requests) {
    assert.deepEqual(
      [url, headers.authorization, headers['content-type']],
      ['/ingest', 'Bearer x', 'application/x-ndjson'],
    );
    assert.ok(parseLines(body).length <= 4);
  }
  assert.deepEqual(
    [host.spool.waiting(), host.spool.status()],
    [0, { dropped: 0, error: undefined }],
  );
});

test('http: a batch that is too large is split, and one that is called bad blocks nothing', async () => {
  const sink = await serveSink();
  const host = hostWith({ type: 'http', url: sink.url });
  host.run(tasks(20));
  sink.intercept = (response, body) => body.length > 1500 && response.writeHead(413).end();
  await host.deliver();
  assert.deepEqual(
    sink.events().map(({ id }) => id),
    host.ids(),
  );
  host.run();
  sink.intercept = (response) => response.writeHead(400).end();
  await host.deliver();
  assert.deepEqual(
    [host.spool.waiting(), host.spool.status()],
    [0, { dropped: 2, error: 'HTTP 400 Bad Request' }],
  );
});

test('http: TLS checks the server, and can show a certificate', needs('openssl'), async () => {
  const { cert, key, pem } = selfSigned();
  const sink = await serveSink({ ...pem, ca: pem.cert, requestCert: true });
  const host = hostWith({ type: 'http', url: `${sink.url}/secret-path` });
  host.run();
  assert.equal((await host.deliver()).error, 'self-signed certificate');
  assert.equal(
    await deliver(host.stateDir, { ...host.sinks[0], ca: cert, clientCert: cert, clientKey: key }),
    undefined,
  );
  assert.equal(sink.events().length, 2);
});

test('a full spool gives up its oldest events, and counts them', () => {
  const { spool } = hostWith({ type: 'journald' });
  const names = Array.from({ length: MOST_SEGMENTS }, (_, at) => [
    `v1-${at + 1}-2-10-1.ndjson`,
    '',
  ]);
  writeFiles(spool.folder, Object.fromEntries(names));
  spool.add(['{}\n']);
  assert.deepEqual(
    [spool.segments().length, spool.segments()[0].number, spool.status().dropped],
    [MOST_SEGMENTS, 2, 2],
  );
  spool.add([`"${'x'.repeat(32 << 20)}"\n`]);
  assert.equal(spool.segments().length, 1);
});

test('otlp: the body is an ExportLogsServiceRequest, and only the listed statuses are retried', async () => {
  const sink = await serveSink();
  const host = hostWith({ type: 'otlp', url: sink.url });
  host.run([taskEnd('Install', 'failed', { msg: 'no' })], 2);
  sink.intercept = (response) => response.writeHead(429).end();
  await host.deliver();
  sink.intercept = undefined;
  await host.deliver();
  const [{ url, headers, body }] = sink.requests;
  assert.deepEqual([url, headers['content-type']], ['/v1/logs', 'application/json']);
  const [{ resource, scopeLogs }] = JSON.parse(body).resourceLogs;
  assert.deepEqual(resource.attributes[1], { key: 'host.name', value: { stringValue: 'web1' } });
  const { timeUnixNano, severityNumber, body: text, attributes } = scopeLogs[0].logRecords[1];
  assert.match(timeUnixNano, /^\d{19}$/);
  assert.deepEqual(
    [severityNumber, text],
    [17, { stringValue: 'failed: Install (local.yml:7): no' }],
  );
  const values = Object.fromEntries(attributes.map(({ key, value }) => [key, value]));
  assert.deepEqual(
    [values['kedge.duration_ms'], values['kedge.corrective']],
    [{ intValue: '1' }, { boolValue: false }],
  );
  host.run();
  sink.intercept = (response) => response.writeHead(500).end();
  await host.deliver();
  assert.equal(host.spool.status().dropped, 2);
});

test('file: events that could not be written come later, in order', async () => {
  const folder = scratch({ log: 'a file is in the way' });
  const host = hostWith({ type: 'file', path: join(folder, 'log/kedge.ndjson') });
  host.run();
  rmSync(join(folder, 'log'));
  host.run();
  await host.deliver();
  assert.deepEqual(
    parseLines(read(host.sinks[0].path)).map(({ id }) => id),
    host.ids(),
  );
});

for (const method of ['create', 'copytruncate']) {
  test(
    `file: logrotate with ${method} loses nothing in the middle of a run`,
    needs('logrotate'),
    () => {
      const folder = scratch();
      const path = join(folder, 'kedge.ndjson');
      const config = join(folder, 'rotate.conf');
      writeFileSync(config, `${path} {\n rotate 2\n ${method}\n}\n`, { mode: 0o644 });
      const reporter = hostWith({ type: 'file', path }).open();
      reporter.runStart({ trigger: 'boot', commit: undefined });
      execFileSync(findProgram('logrotate'), ['--force', '--state', join(folder, 'state'), config]);
      reporter.runEnd({ exitCode: 0 });
      assert.deepEqual(
        [`${path}.1`, path].map((file) => parseLines(read(file)).map(({ event }) => event)),
        [['run_start'], ['run_end']],
      );
    },
  );
}

test('syslog: rsyslog parses each event as one RFC 5424 message', needs('rsyslogd'), async (t) => {
  const folder = scratch();
  const port = await freePort();
  const properties = ['protocol-version', 'pri-text', 'hostname', 'app-name', 'msgid', 'msg'];
  writeFiles(folder, {
    'rsyslog.conf': `
      global(workDirectory="${folder}")
      module(load="imudp") input(type="imudp" address="127.0.0.1" port="${port}" rcvbufSize="1m")
      module(load="imtcp") input(type="imtcp" address="127.0.0.1" port="${port}")
      template(name="fields" type="string" string="${properties.map((name) => `%${name}%`).join('|')}\\n")
      if $inputname == "imudp" then action(type="omfile" file="${folder}/udp" template="fields")
      if $inputname == "imtcp" then action(type="omfile" file="${folder}/tcp" template="fields")
    `,
  });
  const hosts = ['tcp', 'udp'].map((scheme) =>
    hostWith({ type: 'syslog', url: `${scheme}://127.0.0.1:${port}`, facility: 'local3' }),
  );
  for (const host of hosts)
    host.run(
      [taskEnd('Café', 'changed'), taskEnd('Bad', 'failed', { msg: FORGERY + '€'.repeat(9000) })],
      2,
    );
  assert.match((await hosts[0].deliver()).error, /ECONNREFUSED/);
  assert.match((await hosts[1].deliver()).error, /ECONNREFUSED/);
  const rsyslog = spawn(
    findProgram('rsyslogd'),
    ['-n', '-f', join(folder, 'rsyslog.conf'), '-i', join(folder, 'pid')],
    { stdio: 'ignore' },
  );
  t.after(() => rsyslog.kill());
  for (const [at, scheme] of ['tcp', 'udp'].entries()) {
    await until(async () => (await hosts[at].deliver()) === undefined);
    await until(() => /\|run_end\|.*\n/.test(read(join(folder, scheme))));
    const lines = read(join(folder, scheme)).trimEnd().split('\n');
    assert.deepEqual(
      lines.map((line) => line.slice(0, line.indexOf('|{'))),
      [
        '1|local3.info|web1|kedge|run_start',
        '1|local3.notice|web1|kedge|task',
        '1|local3.err|web1|kedge|task',
        '1|local3.err|web1|kedge|run_end',
      ],
    );
    const events = lines.map((line) => JSON.parse(line.slice(line.indexOf('{'))));
    assert.deepEqual(
      events.map(({ id }) => id),
      hosts[at].ids(),
    );
    assert.equal(events[1].task, 'Café');
  }
});

test('syslog: over TLS each message is counted in octets', needs('openssl'), async (t) => {
  const { cert, pem } = selfSigned();
  let received = Buffer.alloc(0);
  const server = createTlsServer(pem, (socket) =>
    socket.on('data', (chunk) => (received = Buffer.concat([received, chunk]))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  const host = hostWith({
    type: 'syslog',
    url: `tls://127.0.0.1:${(server.address() as AddressInfo).port}`,
  });
  host.run([taskEnd('Café')]);
  assert.match((await host.deliver()).error, /self-signed/);
  assert.equal(await deliver(host.stateDir, { ...host.sinks[0], ca: cert }), undefined);
  const ids = [];
  while (received.length > 0) {
    const start = received.indexOf(' ') + 1;
    const end = start + Number(received.toString('latin1', 0, start));
    ids.push(JSON.parse(received.toString('utf8', received.indexOf('{'), end)).id);
    received = received.subarray(end);
  }
  assert.deepEqual(ids, host.ids());
});

test("journald: a task's text cannot add a field", () => {
  const host = reportingHost();
  const { run } = host.run([taskEnd('Bad', 'failed', { msg: FORGERY })], 2);
  const lines = journalEntry(new History(host.stateDir).eventsOf(run)[1]).trimEnd().split('\n');
  assert.deepEqual(
    lines.filter((line) => !/^(KEDGE_[A-Z_]+|MESSAGE|\w+_UNIT)=/.test(line)),
    ['PRIORITY=3', 'SYSLOG_IDENTIFIER=kedge'],
  );
  assert.ok(lines.includes('KEDGE_STATUS=failed'));
});
