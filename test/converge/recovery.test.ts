import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { encryptVault } from '../../agent/values/vault.ts';
import { playbook, WRITE } from '../support/agent.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makePair } from './support.ts';

const NOTE = { name: 'Note', shell: 'echo handled >>{{ out }}/handled' };
const NOTIFY = WRITE('one', { notify: 'Note' });
const READY = { command: 'test -e {{ out }}/ready' };
const UNREADY = '(out + "/ready") is not exists';

/** Tasks that fail until the host is ready. */
const OWED = {
  'a task that fails after its change': [{ ...NOTIFY, failed_when: UNREADY }],
  'a rescue that fails too': [
    { block: [{ ...NOTIFY, failed_when: UNREADY }], rescue: [{ fail: {} }] },
  ],
};

describe('a handler', { ...needs('git'), concurrency: 2 }, () => {
  for (const [name, tasks] of Object.entries(OWED)) {
    test(`runs once after ${name}`, async () => {
      const { pull, host } = makePair({ 'local.yml': playbook(tasks, [NOTE]) });
      await pull(2);
      host.write('ready');
      await pull(0, '-o');
      assert.match(await pull(0, '-o'), /has not changed/);
      assert.equal(host.read('handled'), 'handled\n');
    });
  }

  test('whose name holds a secret is owed without it', async () => {
    const name = 'Restart {{ hidden }}';
    const vault = encryptVault(Buffer.from('hidden: open-sesame'), {
      label: 'default',
      password: Buffer.from('key'),
    });
    const { pull, host, state } = makePair(
      {
        'local.yml': playbook([WRITE('one', { notify: name }), READY], [{ ...NOTE, name }]),
        'vault.yml': vault,
      },
      { vault_password_file: `${scratch({ password: 'key' })}/password` },
    );
    const flags = ['-e', '@vault.yml'];
    await pull(2, ...flags);
    assert.equal(state().owed[0].name, 'Restart ********');
    host.write('ready');
    await pull(0, ...flags);
    assert.doesNotMatch(JSON.stringify(state()), /open-sesame/);
    assert.deepEqual([state().owed, host.read('handled')], [[], 'handled\n']);
  });
});

describe('a pull', { ...needs('git'), concurrency: 2 }, () => {
  for (const [file, content, message] of [
    ['group_vars/all.yml', 'a: [\n', /Syntax Error/],
    ['group_vars/all.yaml', '- a', /must contain a dictionary/],
    ['host_vars/localhost.yml', Buffer.from('a: caf\xe9', 'latin1'), /not valid UTF-8/],
    ['included.yml', 'a: [\n', /Syntax Error/],
  ] as const) {
    test(`refuses a commit whose ${file} does not parse, and runs it only once`, async () => {
      const local = (text: string) => playbook([WRITE(text), { include_tasks: 'included.yml' }]);
      const { pull, host, site, events } = makePair({
        'local.yml': local('good'),
        'included.yml': '[]',
      });
      await pull(0);
      const broken = site.commit({ 'local.yml': local('bad'), [file]: content });
      for (const flags of [[], [], ['-o']]) {
        assert.match(await pull(4, ...flags), message);
        assert.match(host.read('motd'), /good/);
      }
      const count = (kind: string) => events(kind).filter(({ commit }) => commit === broken).length;
      assert.deepEqual([count('run_start'), count('commit_refused')], [1, 3]);
      site.commit({ 'local.yml': local('mended'), [file]: '' });
      await pull(0, '-o');
      assert.match(host.read('motd'), /mended/);
    });
  }

  test('with -s first sleeps for up to that long', async () => {
    const { pull } = makePair({ 'local.yml': playbook([]) });
    assert.match(await pull(0, '-s', '1'), /Sleeping for [01] seconds/);
  });

  test('says why an inventory could not be read', async () => {
    const { pull } = makePair({ 'local.yml': playbook([]), 'hosts.yml': 'a: [\n' });
    assert.match(await pull(4, '-i', 'hosts.yml'), /Syntax Error/);
  });

  test('with -o runs again after a failure, though other tags or playbooks have succeeded since', async () => {
    const { pull } = makePair({ 'local.yml': playbook([READY]), 'other.yml': playbook([]) });
    await pull(2, '-o');
    await pull(0, '-t', 'none');
    await pull(2, '-o');
    await pull(0, '-o', 'other.yml');
    await pull(2, '-o');
  });
});
