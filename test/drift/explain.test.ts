import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { walkTree } from '../../agent/host/files.ts';
import { encryptVault } from '../../agent/values/vault.ts';
import { needs } from '../support/needs.ts';
import { CONF, FAIL, makeSite, RELOAD, snapshot } from './support.ts';

const vault = (text: string) =>
  encryptVault(Buffer.from(text), { label: 'default', password: Buffer.from('key') });
const FROM_FILE = { name: 'Copy', copy: { src: 'notes', dest: '{{ out }}/tree/notes' } };

describe('corrective', { concurrency: 2, ...needs('git') }, () => {
  test('is for drift alone, also when a new commit comes with it', async () => {
    const site = makeSite();
    site.push([CONF('one\n'), FROM_FILE], [RELOAD], { notes: 'first' });
    assert.equal((await site.pull()).Conf.corrective, false);
    site.write('tree/conf', 'edit\n');
    const { Conf, Reload } = await site.pull();
    assert.deepEqual([Conf.corrective, Reload.corrective], [true, false]);
    assert.match(await site.expect(0, 'show'), /changed \(corrective\): Conf[^]*-edit\n.*\+one/);
    chmodSync(site.at('conf'), 0o666);
    site.write('tree/notes', 'edit');
    site.push([{ ping: {} }, FROM_FILE, CONF('one\n')], [RELOAD], { notes: 'second' });
    const tasks = await site.pull();
    assert.deepEqual(
      [tasks.Conf.corrective, tasks.Copy.status, tasks.Copy.corrective],
      [true, 'changed', false],
    );
    assert.match(tasks.Conf.detail, /mode was 0666, and is set to 0644/);
  });

  test('is not for a new value from outside the repository, nor for a task that always changes', async () => {
    const site = makeSite({}, { word: 'one' });
    const restless = [
      { name: 'Run', command: 'true' },
      { name: 'Touch', file: { path: site.at('t'), state: 'touch' } },
    ];
    site.push([CONF(`{{ lookup('file', out + '/word') }}`), ...restless]);
    await site.pull();
    site.write('word', 'two');
    site.write('tree/conf', 'edit');
    assert.deepEqual(
      Object.values(await site.pull()).filter((task: any) => task.corrective),
      [],
    );
    const { Conf, Run, Touch } = await site.pull();
    assert.deepEqual([Conf.every_run, Run.every_run, Touch.every_run], [undefined, true, true]);
    assert.match(await site.expect(0, 'show'), /changed \(on every run\): Run/);
  });

  test('holds for a guarded command whose work was undone', async () => {
    const site = makeSite();
    site.push([
      { name: 'Make', command: { cmd: `touch ${site.at('made')}`, creates: site.at('made') } },
    ]);
    await site.pull();
    rmSync(site.at('made'));
    assert.equal((await site.pull()).Make.corrective, true);
  });

  test('holds for a command that reports a change, unless its arguments are new', async () => {
    const site = makeSite({}, { word: 'one', 'tree/one': '', 'tree/two': '' });
    const file = `{{ out }}/tree/{{ lookup('file', out + '/word') }}`;
    const shell = `test -e ${file} || { touch ${file}; echo made; }`;
    site.push([{ name: 'Make', shell, register: 'made', changed_when: "made.stdout != ''" }]);
    await site.pull();
    const verdicts = [];
    for (const word of ['one', 'two']) {
      await site.pull();
      site.write('word', word);
      rmSync(site.at(word));
      const { status, corrective } = (await site.pull()).Make;
      verdicts.push([status, corrective]);
    }
    assert.deepEqual(verdicts, [
      ['changed', true],
      ['changed', false],
    ]);
  });

  test('shows and stores no secret, not even a mistyped one', async () => {
    const site = makeSite({ vault_password_file: 'key' }, { key: 'key' });
    const hidden = {
      name: 'Hidden',
      copy: { dest: site.at('hidden'), content: 'quiet-{{ 1 + 1 }}' },
      no_log: true,
    };
    const files = {
      'group_vars/all.yml': vault('token: swordfish-1'),
      notes: vault('marlinspike\n'),
    };
    site.push([CONF('port=1\ntoken={{ token }}\n'), FROM_FILE, hidden], [], files);
    site.repository.commit({ 'ansible.cfg': '[defaults]\nerror_on_missing_handler = false\n' });
    await site.pull();
    const stateText = (part: RegExp) =>
      [...walkTree(`${site.out}/state`)]
        .flatMap(({ path, name, info }) =>
          info.isFile() && part.test(name) ? readFileSync(path, 'utf8') : [],
        )
        .join();
    site.write('tree/conf', 'port=2\ntoken=swordfish-2\n');
    site.write('tree/notes', 'marlinspikes\n');
    site.write('tree/hidden', 'quiet-3');
    const { Conf, Copy, Hidden } = await site.pull();
    assert.deepEqual([Conf.corrective, Copy.corrective, Hidden.corrective], [true, true, true]);
    assert.match(Conf.detail, /-port=2\n-token=\*+\n\+port=1\n\+token=\*+/);
    assert.doesNotMatch(stateText(/json$/), /swordfish|marlinspike|quiet-/);
  });

  test('costs a run that changes nothing no write', async () => {
    const site = makeSite({}, { 'tree/log': '' });
    site.push([
      CONF('one'),
      { file: { path: site.at('log'), mode: '0600' } },
      { command: 'true', changed_when: false },
    ]);
    await site.pull();
    // This one notes that the tasks have settled.
    await site.pull();
    const files = () =>
      [...walkTree(`${site.out}/state/checkouts`)].filter(({ name }) => /managed|undo/.test(name));
    const before = files().map(({ name, info }) => [name, info.ctimeMs]);
    site.write('tree/log', 'grown');
    await site.pull();
    assert.deepEqual(
      files().map(({ name, info }) => [name, info.ctimeMs]),
      before,
    );
  });
});

test(
  'kedge why names the task, and when the path was changed and repaired',
  needs('git'),
  async () => {
    const site = makeSite();
    const role = `- ping:\n- name: Settings\n  copy: {dest: "{{ out }}/tree/conf", content: x}\n`;
    const commit = site.push([{ include_role: { name: 'web' } }], [], {
      'roles/web/tasks/main.yml': role,
    });
    const { run } = (await site.pull())['web : Settings'];
    site.write('tree/conf', 'edit');
    assert.match(await site.expect(0, 'why', site.at('conf')), /main.yml:2[^]*touched since/);
    const repair = (await site.pull())['web : Settings'].run;
    symlinkSync('tree', `${site.out}/link`);
    const [why] = await site.json('why', `${site.out}/link/conf`);
    const task = {
      name: 'web : Settings',
      module: 'copy',
      source: 'roles/web/tasks/main.yml:2',
      role: 'web',
      commit,
    };
    assert.deepEqual(
      [why.tasks, why.changed.run, why.repaired.run, why.drifted],
      [[task], run, repair, false],
    );
    site.push([FAIL]);
    await site.pull(2);
    await site.expect(0, 'why', site.at('conf'));
    site.push([]);
    await site.pull();
    assert.match(await site.expect(1, 'why', site.at('conf')), /is not managed/);
  },
);

describe('kedge plan', { concurrency: 2, ...needs('git') }, () => {
  test('sees the real playbook_dir and passwords, and leaves the checkout and the state alone', async () => {
    const site = makeSite();
    const link = (name: string) => ({
      file: { path: site.at(name), src: `{{ playbook_dir }}/${name}`, state: 'link' },
    });
    const copy = { name: 'Copy', copy: { src: '{{ playbook_dir }}/notes', dest: site.at('copy') } };
    const content = `{{ lookup('file', 'notes') }}`;
    const real = { copy: { content, dest: '{{ playbook_dir }}/made' }, check_mode: false };
    const tasks = [
      CONF(`{{ playbook_dir }} {{ lookup('password', 'secrets/db') }}`),
      link('notes'),
      copy,
      real,
    ];
    site.push(tasks, [RELOAD], { notes: 'first\n' });
    await site.pull();
    assert.match(await site.expect(0, 'plan'), /No changes/);
    site.repository.git('checkout', '-qb', 'next');
    site.push([...tasks, link('fresh')], [RELOAD], { notes: 'second\n', fresh: '' });
    site.repository.git('checkout', '-q', 'main');
    const before = snapshot(site.out);
    const output = await site.expect(3, 'plan', '--ref', 'next');
    assert.match(output, /would change: Copy[^]*-first\n\+second[^]*write \S*made[^]*3 to change/);
    assert.doesNotMatch(output, /Conf|kedge-tmp/);
    assert.deepEqual(snapshot(site.out), before);
  });

  test('marks commands, and tells an error from a change', async () => {
    const site = makeSite();
    site.push([
      { name: 'Migrate', shell: 'touch {{ out }}/ran' },
      { name: 'Look', command: 'true', changed_when: false },
    ]);
    assert.match(
      await site.expect(3, 'plan'),
      /would run, effect unknown: Migrate.*\nTasks: 0 to change, 1 of unknown/,
    );
    site.push([CONF('x'), FAIL]);
    assert.match(await site.expect(1, 'plan'), /would fail: Check.*it is broken/);
    assert.match(await site.expect(1, 'plan', '--ref', 'nowhere'), /nowhere/);
    assert.deepEqual(readdirSync(site.out).sort(), ['kedge.yml', 'tree']);
  });

  test('reads nothing of a commit that is not signed', needs('ssh-keygen'), async () => {
    const site = makeSite({ allowed_signers: 'signers' });
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', `${site.out}/id`]);
    site.write('signers', `test@example.com ${site.read('id.pub')}`);
    site.push([{ debug: { msg: `{{ lookup('pipe', 'touch ' + out + '/ran') }}` } }]);
    assert.match(await site.expect(1, 'plan'), /sign/);
    assert.equal(site.read('ran'), undefined);
    site.repository.git(
      '-c',
      'gpg.format=ssh',
      'commit',
      '-q',
      '--amend',
      '--no-edit',
      `-S${site.out}/id`,
    );
    await site.expect(0, 'plan');
    assert.equal(site.read('ran'), '');
  });
});
