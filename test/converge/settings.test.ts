import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { KEYS } from '../../agent/settings/keys.ts';
import { runRequestOf } from '../../agent/settings/request.ts';
import { defaultSettings, loadSettings } from '../../agent/settings/settings.ts';
import { describeError } from '../../agent/report/error-text.ts';
import { mask } from '../../agent/report/mask.ts';
import { formatDuration, parseDuration } from '../../agent/values/duration.ts';
import { root, scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';

const load = (content: string | Buffer) =>
  loadSettings(join(scratch({ 'kedge.yml': content }), 'kedge.yml'));
const REPO = 'repo: https://git.example.com/site.git\n';

test('only repo is required, and the rest has the documented defaults', () => {
  const { pollMs, converge, splayMs, timeoutMs, watch, onFailure, soakMs, listen, sinks } =
    load(REPO);
  assert.deepEqual(
    [pollMs, converge, splayMs, timeoutMs, watch, onFailure, soakMs, listen, sinks],
    [60_000, { everyMs: 1_800_000 }, 30_000, 3_600_000, false, 'keep', 0, undefined, []],
  );
});

const READS: [string, string, unknown][] = [
  ['playbook: site.yml', 'playbooks', ['site.yml']],
  ['playbook: [a.yml, b.yml]', 'playbooks', ['a.yml', 'b.yml']],
  ['inventory: localhost,', 'inventory', ['localhost,']],
  ['ref: 1234567', 'ref', '1234567'],
  ['tags: web, db', 'tags', ['web', 'db']],
  ['limit: [web, "!db"]', 'limit', 'web,!db'],
  ['extra_vars: {site: lisbon, n: 1.0}', 'extraVars', ['{"site": "lisbon", "n": 1.0}']],
  ['extra_vars: ["@vars.yml", a=1 b=2]', 'extraVars', ['@vars.yml', 'a=1 b=2']],
  ['ssh_args: -o "ProxyJump a b"', 'sshArgs', ['-o', 'ProxyJump a b']],
  ['poll: 90', 'pollMs', 90_000],
  ['poll: 0.5', 'pollMs', 500],
  ['poll: off', 'pollMs', null],
  ['timeout: 1h30m', 'timeoutMs', 5_400_000],
  ['converge: 1h 30m', 'converge', { everyMs: 5_400_000 }],
  ['converge: 5 minutes', 'converge', { everyMs: 300_000 }],
  ['converge: "*/15 * * * *"', 'converge', { cron: '*/15 * * * *' }],
  ['converge: "@daily"', 'converge', { cron: '@daily' }],
  ['watch: "Yes"', 'watch', true],
  ['checkout: ~/site', 'checkout', join(homedir(), 'site')],
  ['listen: 9474', 'listen', { host: '127.0.0.1', port: 9474 }],
  ['listen: ":9474"', 'listen', { host: undefined, port: 9474 }],
  ['listen: "[::1]:9474"', 'listen', { host: '::1', port: 9474 }],
  ['sinks:', 'sinks', []],
  [
    'sinks: [{type: file, path: /log, level: info}]',
    'sinks',
    [{ type: 'file', path: '/log', level: 'info' }],
  ],
];
for (const [line, field, value] of READS)
  test(`reads ${line}`, () => assert.deepEqual(load(REPO + line)[field], value));

const REFUSES: [string, RegExp][] = [
  [
    'pol: 1m',
    /'pol' is not a key of the settings\n {2}at \S+kedge\.yml:2:1\n[^]*Did you mean 'poll'\?/,
  ],
  ['state-dir: /x', /Did you mean 'state_dir'\?/],
  ['branch: main', /Did you mean 'ref'\?/],
  ['poll: soon', /'poll' must be a duration such as 90s, 30m or 1h30m, not 'soon'\n.*kedge\.yml:2/],
  ['poll: 0s', /at least 10ms/],
  ['splay: -5s', /must be a duration/],
  ['ref: 1.10', /Put it in quotes/],
  ['ref: 0123456', /Put it in quotes/],
  ['allowed_signers:', /'allowed_signers' has no value/],
  ['converge: "61 * * * *"', /not a cron expression: .*61/],
  ['converge: "0 0 31 2 *"', /not a cron expression/],
  ['converge: "* * *"', /not a cron expression/],
  ['on_failure: rolback', /Did you mean 'rollback'\?/],
  ['listen: localhost', /an address and a port/],
  ['listen: 127.0.0.1:99999', /an address and a port/],
  ['poll: 1m\npoll: 2m', /duplicate[^]*kedge\.yml:3/],
  ['sinks:\n  - type: htp', /kedge\.yml:3[^]*Did you mean 'http'\?/],
  ['sinks:\n  - type: http', /'url' is required for a sink of type http/],
  ['sinks:\n  - type: file\n    pth: /x', /kedge\.yml:4[^]*Did you mean 'path'\?/],
  ['sinks: [{type: http, url: logs.example.com}]', /starts with http:\/\/ or https:\/\//],
  ['sinks: [{type: http, url: "http://h", headers: {a: "b\\nc: d"}}]', /not a valid HTTP header/],
  ['sinks: [/var/log/kedge]', /a list of mappings/],
];
for (const [line, message] of REFUSES) {
  test(`refuses ${JSON.stringify(line)}`, () => {
    assert.throws(
      () => load(REPO + line),
      (error) => {
        assert.match(describeError(error), message);
        return true;
      },
    );
  });
}

test('says what is wrong with the file as a whole', () => {
  assert.throws(() => load('# nothing yet\n'), /'repo' is required/);
  assert.throws(() => load('repo=/srv/site'), /must be a mapping/);
  assert.throws(() => loadSettings(join(scratch(), 'none.yml')), /There is no settings file/);
  assert.throws(() => loadSettings(scratch()), /Cannot read the settings file/);
});

test("a sink's token is a secret before any error can show its line", () => {
  assert.throws(() =>
    load(`${REPO}sinks: [{type: http, headers: {Authorization: Bearer 5e1f0c7a}}]`),
  );
  assert.equal(mask('Authorization: Bearer 5e1f0c7a}'), 'Authorization: ********}');
});

test('a byte-order mark, CRLF and UTF-16 read the same', () => {
  const text = `\ufeff${REPO}host: café\npoll: 5s\n`.replaceAll('\n', '\r\n');
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ]) {
    const { repo, host, pollMs } = load(bytes);
    assert.deepEqual([repo, host, pollMs], ['https://git.example.com/site.git', 'café', 5000]);
  }
});

test("paths on the host start at the file's folder, and addresses stay as they are", () => {
  const settings = load('repo: site\nvault_password_file: pw\nvault_ids: dev@dev.pw');
  assert.equal(settings.repo, join(dirname(settings.file), 'site'));
  assert.deepEqual(runRequestOf(settings).vaultIds, [
    'dev@dev.pw',
    join(dirname(settings.file), 'pw'),
  ]);
  assert.equal(load('repo: git@example.com:ops/site.git').repo, 'git@example.com:ops/site.git');
});

test('flags win over the file, but not those that were left out', () => {
  const { ref, host } = loadSettings(load(`${REPO}ref: main\nhost: web1`).file, {
    ref: 'next',
    host: undefined,
  });
  assert.deepEqual([ref, host], ['next', 'web1']);
});

test('-e adds to the variables of the file', () => {
  const { file } = load(`${REPO}extra_vars: site=lisbon`);
  assert.deepEqual(loadSettings(file, { extraVars: ['debug=1'] }).extraVars, [
    'site=lisbon',
    'debug=1',
  ]);
});

test("an ordinary user's state is under the XDG folder", (t) => {
  t.mock.method(process, 'geteuid', () => 1000);
  process.env.XDG_STATE_HOME = '/home/ada/state';
  assert.equal(defaultSettings().stateDir, '/home/ada/state/kedge');
});

test('a duration that kedge prints reads back to within its last unit', () => {
  const { below } = seeded(4);
  for (let round = 0; round < 2000; round++) {
    const ms = below(10 ** (1 + below(9)));
    assert.ok(
      Math.abs(parseDuration(formatDuration(ms)) - ms) <= ms * 0.051,
      `${ms} as ${formatDuration(ms)}`,
    );
  }
});

test('the manual describes every key', () => {
  const manual = readFileSync(join(root, 'docs/settings.md'), 'utf8');
  assert.deepEqual(
    Object.values(KEYS)
      .map(({ name }) => name)
      .filter((name) => !manual.includes(`| \`${name}\` |`)),
    [],
  );
});
