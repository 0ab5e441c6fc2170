import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parseFlags } from '../../agent/cli/flags.ts';
import { bundle, kedge, run, scratch } from '../support/kedge.ts';

const PLAY = `- name: tour
  hosts: all
  gather_facts: false
  tasks:
    - name: café
      debug:
        msg: |
          héllo {{ who | default('you') }}
      tags: [greet]
`;
const LOCAL = ['-i', 'localhost,', '-c', 'local'];

test("flags are read as Ansible's commands read them", () => {
  const specs = {
    verbose: { type: 'count', short: 'v', help: '' },
    'extra-vars': { type: 'list', short: 'e', help: '' },
    'list-tags': { type: 'boolean', help: '' },
    'list-tasks': { type: 'boolean', help: '' },
  } as const;
  assert.deepEqual(
    parseFlags(specs, ['a.yml', '-vv', '-ea=1', '--extra=b=2', '--list-tag', '-v', '--', '--c']),
    {
      flags: { verbose: 3, 'extra-vars': ['a=1', 'b=2'], 'list-tags': true, 'list-tasks': false },
      operands: ['a.yml', '--c'],
    },
  );
  assert.throws(() => parseFlags(specs, ['--list']), /ambiguous option/);
  assert.throws(() => parseFlags(specs, ['--verbsoe']), { hint: "Did you mean '--verbose'?" });
  assert.throws(() => parseFlags(specs, ['-e']), /expected one argument/);
});

describe('the command line', { concurrency: 2 }, () => {
  const cwd = scratch({ 'play.yml': PLAY, 'who.yml': 'who: file' });
  const saved = {
    'a BOM': Buffer.from(`\ufeff${PLAY}`),
    CRLF: Buffer.from(PLAY.replaceAll('\n', '\r\n')),
    'UTF-16': Buffer.from(`\ufeff${PLAY.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'no final newline': Buffer.from(PLAY.trimEnd()),
  };
  for (const [how, bytes] of Object.entries(saved)) {
    test(`a playbook with ${how} gives the same output`, async () => {
      const clean = await kedge(['apply', 'play.yml', ...LOCAL], { cwd });
      assert.match(clean.stdout, /TASK \[café\][^]*"héllo you\\n"/);
      assert.deepEqual(
        await kedge(['apply', 'é/plày.yml', ...LOCAL], { cwd: scratch({ 'é/plày.yml': bytes }) }),
        clean,
      );
    });
  }

  for (const [given, who] of [
    ['who="two words"', 'two words'],
    ['{"who": 1}', '1'],
    ['{who: yaml}', 'yaml'],
    ['@who.yml', 'file'],
  ]) {
    test(`-e ${given}`, async () => {
      assert.match(
        (await kedge(['apply', 'play.yml', ...LOCAL, '-e', given], { cwd })).stdout,
        new RegExp(`héllo ${who}\\\\n`),
      );
    });
  }

  test('lists hosts, tasks and tags', async () => {
    const { stdout } = await kedge(
      ['apply', 'play.yml', ...LOCAL, '--list-hosts', '--list-tasks', '--list-tags'],
      { cwd },
    );
    const play =
      "  play #1 (all): tour\tTAGS: []\n    pattern: ['all']\n    hosts (1):\n      localhost\n";
    assert.equal(
      stdout,
      `\nplaybook: play.yml\n\n${play}    tasks:\n      café\tTAGS: [greet]\n      TASK TAGS: [greet]\n`,
    );
  });

  test('acts as ansible-playbook and ansible through links', async () => {
    const links = scratch();
    for (const name of ['ansible', 'ansible-playbook']) symlinkSync(bundle, join(links, name));
    assert.match(
      (await run(join(links, 'ansible-playbook'), ['play.yml', ...LOCAL], { cwd })).stdout,
      /ok=1/,
    );
    const adhoc = await run(join(links, 'ansible'), ['all', ...LOCAL, '-a', 'echo hi'], { cwd });
    assert.equal(adhoc.stdout, 'localhost | CHANGED | rc=0 >>\nhi\n');
  });

  test('adhoc prints a line for each host, and fails with it', async () => {
    const { stdout, status } = await kedge([
      'adhoc',
      'all',
      '-i',
      'a,b',
      '-c',
      'local',
      '-o',
      '-m',
      'fail',
      '-a',
      'msg=no',
    ]);
    assert.equal(
      stdout,
      ['a', 'b'].map((host) => `${host} | FAILED! => {"changed": false, "msg": "no"}\n`).join(''),
    );
    assert.equal(status, 2);
  });

  test('adhoc gives the likely mend', async () => {
    assert.match(
      (await kedge(['adhoc', 'localhost', '-m', 'ping', '-a', 'date=x'])).stdout,
      /Did you mean 'data'/,
    );
  });

  test('colours only where asked, and lets no task steer the terminal', async () => {
    const folder = scratch({ 'play.yml': PLAY.replace('café', '"a\\e[2Jb"') });
    const env = { ANSIBLE_FORCE_COLOR: '1', ANSIBLE_LOG_PATH: join(folder, 'log') };
    const { stdout } = await kedge(['apply', 'play.yml', ...LOCAL], { cwd: folder, env });
    assert.ok(
      stdout.includes('\x1b[0;32mok: [localhost]') && stdout.includes('TASK [a\\x1b[2Jb]'),
      stdout,
    );
    assert.match(readFileSync(env.ANSIBLE_LOG_PATH, 'utf8'), / n=ansible \| ok: \[localhost\]/);
  });

  test('says what is wrong with a command line', async () => {
    const outcomes = await Promise.all(
      [['aply'], ['apply'], ['apply', 'absent.yml']].map((args) => kedge(args, { cwd })),
    );
    assert.deepEqual(
      outcomes.map(({ status }) => status),
      [2, 2, 1],
    );
    assert.match(outcomes[0].stderr, /Did you mean 'apply'/);
    assert.match(outcomes[2].stderr, /absent.yml could not be found/);
  });

  test('every command has help with an example', async () => {
    const names = [...(await kedge(['--help'])).stdout.matchAll(/^ {2}(\w+) {2,}/gm)].map(
      ([, name]) => name,
    );
    assert.ok(names.includes('pull'));
    for (const name of names)
      assert.match(
        (await kedge([name, '--help'])).stdout,
        new RegExp(`Examples:\\n.*kedge ${name}`),
        name,
      );
  });
});
