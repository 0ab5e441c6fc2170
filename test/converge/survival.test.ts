import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { allRecords } from '../../agent/settings/places.ts';
import { processInfo } from '../../agent/host/process-identity.ts';
import { GATE, playbook, WRITE } from '../support/agent.ts';
import { bundle, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { until } from '../support/until.ts';
import { makePair, saying } from './support.ts';

const NOTE = { name: 'Note', shell: 'echo handled >>{{ out }}/handled' };
const canMount =
  spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', scratch()]).status === 0;

describe('a pull', { ...needs('git'), concurrency: 2 }, () => {
  test('runs a handler that a failed run left owed, and reports one that is gone', async () => {
    const tasks = (text: string) => [
      WRITE(text, { notify: 'Note' }),
      { command: 'test -e {{ out }}/ready' },
    ];
    const { pull, host, site, state } = makePair({
      'local.yml': playbook(tasks('one'), [NOTE]),
      'other.yml': playbook([]),
    });
    await pull(2);
    await pull(0, 'other.yml');
    assert.deepEqual(
      [state().owed.map(({ name }) => name), host.read('handled')],
      [['Note'], undefined],
    );
    host.write('ready');
    await pull(0, '-o');
    assert.deepEqual([state().owed, host.read('handled')], [[], 'handled\n']);
    site.commit({ 'local.yml': playbook([tasks('two')[0], { fail: {} }], [NOTE]) });
    await pull(2);
    site.commit(saying('two'));
    assert.match(await pull(0), /'Note' was owed .* dropped/);
    assert.deepEqual([state().owed, host.read('handled')], [[], 'handled\n']);
  });

  test('waits for the one before; after kill -9 its task holds no lock, and its handler is still run', async () => {
    const gate = { ...GATE, when: 'written is changed' };
    const { startPull, host } = makePair({
      'local.yml': playbook([WRITE('one', { notify: 'Note', register: 'written' }), gate], [NOTE]),
    });
    const first = startPull();
    await until(() => host.read('log'));
    const second = startPull('-o');
    await until(() => second.output.includes(`Waiting for the run in process ${first.child.pid}`));
    first.child.kill('SIGKILL');
    assert.equal(await second.exited, 0, second.output);
    assert.deepEqual([host.read('handled'), host.read('log')], ['handled\n', 'start\n']);
    host.write('go');
  });

  test('that a task starts fails at once, instead of waiting for its own parent', async () => {
    const nested = { command: `${process.execPath} ${bundle} pull --config {{ out }}/kedge.yml` };
    assert.match(
      await makePair({ 'local.yml': playbook([nested]) }).pull(2),
      /A task cannot wait for another run/,
    );
  });

  test('ends after its current task on SIGTERM', async () => {
    const { startPull, host } = makePair({ 'local.yml': playbook([GATE, WRITE('late')]) });
    const pull = startPull();
    await until(() => host.read('log'));
    pull.child.kill();
    await until(() => pull.output.includes('Stopping'));
    host.write('go');
    assert.deepEqual(
      [await pull.exited, host.read('log'), host.read('motd')],
      [99, 'start\nend\n', undefined],
    );
  });

  const orphan = { shell: 'setsid sleep 600 >/dev/null 2>&1 & echo $! >{{ out }}/orphan' };
  const hangs = {
    'a task': { shell: 'sleep 600' },
    'a lookup, which gives no timer a turn': {
      debug: { msg: "{{ lookup('pipe', 'sleep 600') }}" },
    },
    'a template that never ends': {
      debug: { msg: `{{ '${'a'.repeat(60)}!' is match('(a+)+$') }}` },
    },
  };
  for (const [name, task] of Object.entries(hangs)) {
    test(`ends at its timeout with all its processes, when it is stuck in ${name}`, async () => {
      const { startPull, host, state } = makePair(
        { 'local.yml': playbook([orphan, task, WRITE('late')]) },
        { timeout: '2s' },
      );
      const pull = startPull();
      assert.notEqual(await pull.exited, 0);
      await until(() => pull.output.includes('timeout'));
      assert.deepEqual(
        [processInfo(Number(host.read('orphan'))), host.read('motd')],
        [undefined, undefined],
      );
      assert.ok(state().retryAt);
    });
  }

  /** It stands in for a reboot by killing the run, and touches nothing else. */
  const crash = (folder: string) => join(folder, 'crash');
  const CRASH = { crash: '#!/bin/sh\necho down >>"$1"\nkill -9 "${KEDGE_RUN%%.*}"\n' };

  test('stores its state before a reboot, does not repeat a handler that rebooted, and caps reboots', async () => {
    const reboot = {
      name: 'Reboot',
      reboot: { reboot_command: `${crash(scratch(CRASH))} {{ out }}/reboots` },
    };
    const first = playbook([WRITE('one', { notify: ['Reboot', 'Note'] })], [reboot, NOTE]);
    const { pull, host, site } = makePair({ 'local.yml': first }, { max_reboots: 1 });
    await pull(-1);
    await pull(0, '--boot');
    assert.deepEqual([host.read('reboots'), host.read('handled')], ['down\n', 'handled\n']);
    site.commit({ 'local.yml': playbook([reboot]) });
    await pull(-1);
    assert.match(await pull(2, '--boot'), /Refusing to reboot/);
    assert.equal(host.read('reboots'), 'down\ndown\n');
  });

  test('holds off a commit in whose runs the host keeps going down', async () => {
    const script = { command: `${crash(scratch(CRASH))} {{ out }}/reboots` };
    const { pull, host, editState } = makePair(
      { 'local.yml': playbook([script]) },
      { max_reboots: 0 },
    );
    await pull(-1, '--boot');
    editState(({ running }) => (running.boot = 'an earlier one'));
    assert.match(await pull(1, '--boot'), /put off for an hour/);
    assert.equal(host.read('reboots'), 'down\n');
  });

  test('starts afresh from a damaged state, and leaves that of a newer kedge alone', async () => {
    const { pull, host } = makePair(saying('one'));
    await pull(0);
    const [records] = allRecords(join(host.out, 'state'));
    for (const name of ['state.json', 'manifest.json'])
      writeFileSync(join(records, name), '{"vers');
    assert.match(await pull(0, '-o'), /ok=1[^]*state.json is damaged/);
    writeFileSync(join(records, 'state.json'), '{"version": 1, "owed": [null], "sightings": []}');
    assert.match(await pull(0), /state.json is damaged/);
    writeFileSync(join(records, 'state.json'), '{"version": 99}');
    assert.match(await pull(1), /written by a newer kedge/);
  });

  test(
    'on a full disk damages nothing, and loses no handler',
    { skip: !canMount && 'needs to mount a tmpfs' },
    async () => {
      const files = (text: string) => ({
        'local.yml': playbook([WRITE(text, { notify: 'Note' })], [NOTE]),
        data: randomBytes(50_000),
      });
      const { host, site } = makePair(files('one'));
      site.git('tag', 'one');
      site.commit(files('two'));
      const disk = scratch();
      host.configure({ state_dir: join(disk, 'state'), checkout: join(disk, 'checkout') });
      const script = `cd ${host.out}; mount -t tmpfs -o size=1m none ${disk}
      pull() { ${process.execPath} ${bundle} pull --config kedge.yml "$@" >&2; echo $? $(cat motd handled); }
      pull -C one; cat /dev/zero >${disk}/filler; pull; printf drift >motd; pull -C one; rm ${disk}/filler; pull
      git -C ${disk}/checkout status --porcelain`;
      const { stdout, stderr } = await run('unshare', ['--mount', 'sh', '-c', script]);
      assert.match(
        stdout,
        /^0 onehandled\n[12] onehandled\n[12] drifthandled\n0 twohandled handled\n$/,
        stderr,
      );
      assert.match(stderr, /ENOSPC/);
    },
  );
});
