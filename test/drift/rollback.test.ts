import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { walkTree } from '../../agent/host/files.ts';
import { bundle, KILL_THE_RUN } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { CONF, FAIL, makeSite, RELOAD, snapshot } from './support.ts';

const COPY = (name: string, content = 'new') => ({
  copy: { dest: `{{ out }}/tree/${name}`, content },
});
const journals = (site) =>
  [...walkTree(`${site.out}/state`)].filter(({ name }) => name.endsWith('journal.ndjson'));

async function onGoodCommit(settings = {}, files = {}) {
  const site = makeSite(settings, files);
  const good = site.push([CONF('good')]);
  await site.expect(0, 'pull');
  return { site, good };
}

describe('kedge rollback', { concurrency: 2, ...needs('git') }, () => {
  test('undoes a commit, runs its handlers, lists its commands, and holds it until it is released', async () => {
    const { site, good } = await onGoodCommit();
    const look = { name: 'Look', command: 'true', changed_when: false };
    const next = site.push([
      CONF('next'),
      COPY('extra'),
      { name: 'Migrate', command: 'true' },
      look,
    ]);
    await site.expect(0, 'pull');
    const output = await site.expect(0, 'rollback');
    assert.match(
      output,
      /removed: .*extra\nrestored: .*conf\ncannot be undone: Migrate \(local.yml:1\)/,
    );
    assert.doesNotMatch(output, /Look/);
    assert.match(
      await site.expect(0, 'why', site.at('conf')),
      new RegExp(`${good}[^]*Rolled back[^]*as the last run`),
    );
    assert.match(await site.expect(0, 'pull'), /is held/);
    assert.deepEqual(
      [site.read('log'), site.read('tree/extra')],
      ['good\nnext\ngood\n', undefined],
    );
    const { commit, held } = await site.json('status');
    assert.deepEqual([commit, held.commit], [good, next]);
    await site.expect(0, 'rollback', '--release');
    await site.expect(0, 'pull');
    assert.equal(site.read('tree/conf'), 'next');
  });

  test('leaves what someone has changed since, and follows no planted link', async () => {
    const files = {
      'tree/edited': 'old',
      'tree/linked': 'old',
      'tree/sub/file': 'old',
      'aside/file': 'new',
    };
    const site = makeSite({}, { ...files, 'tree/plain': 'old' });
    site.push(
      ['edited', 'linked', 'sub/file', 'plain', 'made/'].map((name) =>
        name === 'made/' ? { file: { path: site.at('made'), state: 'directory' } } : COPY(name),
      ),
    );
    await site.expect(0, 'pull');
    site.write('tree/edited', 'mine');
    site.write('tree/made/mine');
    for (const [name, target] of [
      ['linked', '../aside/file'],
      ['sub', '../aside'],
    ]) {
      fs.rmSync(site.at(name), { recursive: true });
      fs.symlinkSync(target, site.at(name));
    }
    const output = await site.expect(2, 'rollback');
    for (const line of [
      /edited: it was changed since/,
      /linked: it was changed/,
      /through a link/,
      /made: it is not empty/,
    ])
      assert.match(output, line);
    const held = ['tree/edited', 'aside/file', 'tree/plain', 'tree/made/mine'].map(site.read);
    assert.deepEqual(held, ['mine', 'new', 'old', '']);
    assert.equal(fs.readFileSync(/edited: .*The old one is (.*)/.exec(output)[1], 'utf8'), 'old');
  });

  test(
    'brings back ACLs, times, pipes and names that are not UTF-8',
    needs('setfacl', 'mkfifo'),
    async () => {
      const site = makeSite({}, { 'tree/file': 'old', 'tree/folder/inner': 'old' });
      const sh = (script: string) =>
        execFileSync('sh', ['-ec', script], { cwd: site.tree }).toString('latin1');
      sh(
        `mkfifo pipe folder/pipe; echo x >"folder/$(printf '\\377')"; setfacl -R -m u:7:r file folder; touch -d @9 file`,
      );
      const look = () => [
        snapshot(site.tree),
        sh('getfacl -n file folder folder/inner; stat -c "%Y %F" file pipe'),
      ];
      const before = look();
      site.push([
        COPY('file'),
        ...['folder', 'pipe'].map((name) => ({ file: { path: site.at(name), state: 'absent' } })),
      ]);
      await site.expect(0, 'pull');
      await site.expect(0, 'rollback');
      assert.deepEqual(look(), before);
      assert.equal((await site.json('show')).status, 'changed');
    },
  );

  test('says so, then and later, of a file too big to keep', async () => {
    const site = makeSite({}, { 'tree/big': '' });
    fs.truncateSync(site.at('big'), 65 << 20);
    site.push([COPY('big')]);
    assert.match(
      await site.expect(0, 'pull'),
      /big cannot be rolled back: it was larger than 64 MB/,
    );
    assert.match(await site.expect(2, 'rollback'), /big: no copy was kept/);
    assert.equal(site.read('tree/big'), 'new');
  });

  test('has a private and bounded journal, which checks and quiet runs leave alone', async () => {
    const site = makeSite({}, { 'tree/conf': 'old' });
    site.push([CONF('good'), { command: 'true' }]);
    await site.expect(0, 'pull', '--check');
    assert.deepEqual(journals(site), []);
    assert.match(await site.expect(1, 'rollback'), /nothing to roll back/);
    await site.expect(0, 'pull');
    await site.expect(0, 'pull');
    const [first, ...others] = journals(site);
    assert.deepEqual(others, []);
    for (let edit = 0; edit < 11; edit++) {
      site.write('tree/conf', 'edit');
      await site.expect(0, 'pull');
    }
    assert.deepEqual([journals(site).length, journals(site)[0].name], [11, first.name]);
    assert.deepEqual(
      [...walkTree(`${site.out}/state`)].filter(({ info }) => info.mode & 0o077),
      [],
    );
    assert.match(await site.expect(0, 'rollback'), /The next run applies the repository again/);
    assert.equal(site.read('tree/conf'), 'edit');
  });

  test('is finished by the next start if it is killed', async () => {
    const { site } = await onGoodCommit();
    const before = snapshot(site.tree);
    site.push([CONF('next'), ...Array.from({ length: 100 }, (_, at) => COPY(`file${at}`))]);
    await site.expect(0, 'pull');
    const child = spawn(process.execPath, [bundle, 'rollback', '--config', site.config]);
    const watcher = fs.watch(site.tree, () => child.kill('SIGKILL'));
    assert.equal((await once(child, 'exit'))[1], 'SIGKILL');
    watcher.close();
    assert.match(await site.expect(0, 'pull'), /Rolling back/);
    assert.deepEqual([snapshot(site.tree), site.read('log')], [before, 'good\nnext\ngood\n']);
  });

  test('undoes a run that was killed', async () => {
    const { site } = await onGoodCommit();
    site.push([CONF('next'), { shell: KILL_THE_RUN }]);
    await site.expect(-1, 'pull');
    await site.expect(0, 'rollback');
    assert.deepEqual([site.read('tree/conf'), site.read('log')], ['good', 'good\ngood\n']);
  });
});

describe('on_failure: rollback', { concurrency: 2, ...needs('git') }, () => {
  const settings = { on_failure: 'rollback' };

  test('undoes a new commit that fails, and takes the next', async () => {
    const { site } = await onGoodCommit(settings);
    site.push([CONF('bad'), { meta: 'flush_handlers' }, FAIL]);
    await site.expect(2, 'pull');
    assert.equal(site.read('log'), 'good\nbad\ngood\n');
    assert.match(site.read('checkout/local.yml'), /good/);
    await site.expect(0, 'pull');
    site.push([CONF('mended')]);
    await site.expect(0, 'pull');
    assert.deepEqual([site.read('tree/conf'), (await site.json('status')).held], ['mended', null]);
  });

  test('leaves a commit that has succeeded before', async () => {
    const site = makeSite(settings);
    site.push([CONF('good'), { command: 'test ! -e {{ out }}/outage' }]);
    await site.expect(0, 'pull');
    site.write('outage');
    site.write('tree/conf', 'edit');
    assert.doesNotMatch(await site.expect(2, 'pull'), /Rolling back/);
    assert.equal(site.read('tree/conf'), 'good');
  });

  test('runs a handler that only the undone commit has, with its variables, and no task', async () => {
    const { site } = await onGoodCommit(settings);
    const tasks = [{ set_fact: { word: 'fresh' } }, { shell: 'echo task >>{{ out }}/log' }];
    site.push(
      [...tasks, CONF('bad', { notify: 'New' }), FAIL],
      [{ name: 'New', shell: 'echo {{ word }} >>{{ out }}/log' }],
    );
    await site.expect(2, 'pull');
    assert.equal(site.read('log'), 'good\ntask\nfresh\n');
    assert.match(site.read('checkout/local.yml'), /good/);
  });

  test("holds a host's first commit, with none to go back to", async () => {
    const site = makeSite(settings, { 'tree/conf': 'old' });
    site.push([CONF('bad'), FAIL]);
    await site.expect(2, 'pull');
    assert.match(await site.expect(1, 'pull'), /is held/);
    assert.deepEqual([site.read('tree/conf'), site.read('log')], ['old', 'old\n']);
  });

  test('owes a handler that fails to the next run', async () => {
    const site = makeSite(settings);
    const handlers = [{ ...RELOAD, shell: `test ! -e {{ out }}/outage && { ${RELOAD.shell}; }` }];
    site.push([CONF('good')], handlers);
    await site.expect(0, 'pull');
    site.write('outage');
    site.push([CONF('bad')], handlers);
    assert.match(await site.expect(2, 'pull'), /Still owed: Reload/);
    fs.rmSync(`${site.out}/outage`);
    await site.expect(0, 'pull');
    assert.equal(site.read('log'), 'good\ngood\n');
  });

  test('undoes a commit that ran out of time, at the next start', async () => {
    const { site } = await onGoodCommit(settings);
    site.push([CONF('bad'), { command: 'sleep 600' }]);
    site.configure({ timeout: '3s' });
    await site.expect(2, 'pull');
    site.configure();
    assert.match(await site.expect(0, 'pull'), /Rolling back[^]*is held/);
    assert.equal(site.read('tree/conf'), 'good');
  });
});
