import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { test } from 'node:test';
import { kedge, scratch } from '../support/kedge.ts';

/** These lookups start kedge again and block, so they run in a process of their own. Gives each result or error. */
async function evaluateAll(expressions: string[], vars = {}) {
  const tasks = expressions.flatMap((expression) => [
    { debug: { msg: `{{ ${expression} }}` }, register: 'last', ignore_errors: true },
    { set_fact: { results: '{{ results | default([]) + [last.msg] }}' } },
  ]);
  const save = { copy: { dest: '{{ playbook_dir }}/out', content: '{{ results | to_json }}' } };
  const cwd = scratch({
    'p.yml': JSON.stringify([
      { hosts: 'localhost', gather_facts: false, vars, tasks: [...tasks, save] },
    ]),
  });
  const { status, output } = await kedge(['apply', 'p.yml'], {
    cwd,
    env: { no_proxy: '127.0.0.1' },
  });
  assert.equal(status, 0, output);
  return JSON.parse(readFileSync(`${cwd}/out`, 'utf8'));
}

test('url reads lines, logs in when asked, and fails on an error', async (t) => {
  const server = createServer(({ url, headers }, response) => {
    if (url === '/moved') response.writeHead(302, { location: '/lines' }).end();
    else if (url === '/lines') response.end('é\r\n{{ b }}\n');
    else if (url === '/echo')
      response.end(`${headers['user-agent']} ${String(headers['x-a'])} ${headers.authorization}`);
    else if (headers.authorization === `Basic ${btoa('joe:pw')}`) response.end('welcome');
    else response.writeHead(401).end();
  }).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const [lines, whole, echoed, welcome, refused, unfollowed] = await evaluateAll(
    [
      "q('url', base ~ '/moved')",
      "q('url', base ~ '/lines', split_lines=false)",
      "lookup('url', base ~ '/echo', headers={'X-A': 1}, username='joe')",
      "lookup('url', base, username='joe', password='pw')",
      "lookup('url', base)",
      "lookup('url', base ~ '/moved', follow_redirects='none')",
    ],
    { base, ansible_lookup_url_agent: 'mine' },
  );
  assert.deepEqual(
    [lines, whole, echoed, welcome],
    [['é', '{{ b }}'], ['é\r\n{{ b }}\n'], 'mine 1 undefined', 'welcome'],
  );
  assert.match(refused, /HTTP Error 401/);
  assert.match(unfollowed, /HTTP Error 302/);
});

/** The data of the one record of each type, by its number. */
const RECORDS = { 1: 'c0000207', 15: '000a046d61696c047465737400', 16: '026869' };

function reply(query: Buffer) {
  const end = query.indexOf(0, 12) + 5;
  const data = query.includes('known') && Buffer.from(RECORDS[query.readUInt16BE(end - 4)], 'hex');
  const head = Buffer.concat([
    query.subarray(0, 2),
    Buffer.from(data ? '81800001000100000000' : '81830001000000000000', 'hex'),
  ]);
  const answer = data
    ? [
        Buffer.from('c00c', 'hex'),
        query.subarray(end - 4, end),
        Buffer.of(0, 0, 0, 60, 0, data.length),
        data,
      ]
    : [];
  return Buffer.concat([head, query.subarray(12, end), ...answer]);
}

test('dig asks the server that it is given', async (t) => {
  const server = createSocket('udp4').bind(0, '127.0.0.1');
  server.on('message', (query, from) => server.send(reply(query), from.port, from.address));
  t.after(() => server.close());
  await once(server, 'listening');
  const questions = [
    "'known.test'",
    "'known.test/MX'",
    "'known.test', 'qtype=txt'",
    "'other.test'",
  ];
  const results = await evaluateAll(
    questions.map((terms) => `q('dig', '@127.0.0.1', ${terms}, port=${server.address().port})`),
  );
  assert.deepEqual(results, [['192.0.2.7'], ['10 mail.test.'], ['hi'], ['NXDOMAIN']]);
});
