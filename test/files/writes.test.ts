import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chownSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { carryOut } from '../../agent/host/carry-out.ts';
import { kedge, KILL_THE_RUN, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const AS_ROOT = { skip: process.geteuid() !== 0 };
const play = (...tasks) => JSON.stringify([{ hosts: 'localhost', gather_facts: false, tasks }]);
const apply = (cwd, file, ...flags) =>
  kedge(['apply', file, '-i', 'localhost,', '-c', 'local', ...flags], { cwd });
const write = (path, text, more = {}) =>
  carryOut({ kind: 'write', path, content: Buffer.from(text), attributes: {}, ...more }, {});

test('a kill in mid-write leaves the old file, and the next write clears what it left', async () => {
  const folder = scratch({ f: 'old' });
  const copy = { dest: join(folder, 'f'), content: 'new' };
  const cwd = scratch({
    'killed.yml': play({ copy: { ...copy, validate: `sh -c '${KILL_THE_RUN}' %s` } }),
    'whole.yml': play({ copy }),
  });
  await apply(cwd, 'killed.yml');
  assert.equal(readFileSync(copy.dest, 'utf8'), 'old');
  assert.equal(readdirSync(folder).length, 2);
  await apply(cwd, 'whole.yml');
  assert.equal(readFileSync(copy.dest, 'utf8'), 'new');
  assert.deepEqual(readdirSync(folder), ['f']);
});

test('the private folder of a process that still runs is left alone', async () => {
  const folder = scratch();
  const [running, ended] = [process.ppid, spawnSync('true').pid].map(
    (pid) => `.kedge-tmp-${pid}-abcdef`,
  );
  for (const name of [running, ended]) mkdirSync(join(folder, name));
  await write(join(folder, 'f'), '');
  assert.deepEqual(readdirSync(folder).sort(), [running, 'f']);
});

test('root clears a half-made file that already had its owner', AS_ROOT, async () => {
  const name = `.kedge-tmp-${spawnSync('true').pid}-abcdef`;
  const folder = scratch({ [name]: 'half' });
  chownSync(join(folder, name), 1, 1);
  await write(join(folder, 'f'), '');
  assert.deepEqual(readdirSync(folder), ['f']);
});

test(
  'a file that the run has made keeps its owner, and no set-id for another',
  AS_ROOT,
  async () => {
    const path = join(scratch(), 'f');
    const after = async (attributes: object) => {
      await write(path, 'text', { attributes });
      const { mode, uid, gid } = statSync(path);
      return `${(mode & 0o7777).toString(8)} ${uid}:${gid}`;
    };
    assert.equal(await after({ mode: 0o750, uid: 1, gid: 2 }), '750 1:2');
    assert.equal(await after({ gid: 3 }), '750 1:3');
    assert.equal(await after({ mode: 0o4750 }), '4750 1:3');
    await write(`${path}2`, '', { attributes: { mode: 0o4750, uid: 1 } });
    await write(`${path}2`, 'text', { attributes: { uid: 0 } });
    assert.equal(statSync(`${path}2`).mode & 0o7777, 0o750);
  },
);

test('two backups in one second do not overwrite each other', async () => {
  const path = join(scratch({ f: '1' }), 'f');
  const backups = [
    await write(path, '2', { backup: true }),
    await write(path, '3', { backup: true }),
  ];
  assert.deepEqual(
    backups.map(({ backupFile }) => readFileSync(backupFile, 'utf8')),
    ['1', '2'],
  );
});

test('--diff shows text and attributes, and skips what is binary or big', async () => {
  const cwd = scratch({ text: 'old\n', binary: 'a\0b', big: 'x'.repeat(200_000), 'tree/leaf': '' });
  const at = (name) => join(cwd, name);
  const playbook = play(
    { lineinfile: { path: at('text'), regexp: 'old', line: 'new', mode: '0600' } },
    { copy: { dest: at('binary'), content: 'text' } },
    { copy: { dest: at('copy'), src: at('big') } },
    { file: { path: at('made'), state: 'directory', mode: '0700' } },
    { file: { path: at('tree'), state: 'absent' } },
  );
  const { output } = await apply(
    cwd,
    join(scratch({ 'p.yml': playbook }), 'p.yml'),
    '--check',
    '--diff',
  );
  for (const part of [
    `--- before: ${at('text')} (content)`,
    '-old\n+new\n',
    '-    "mode": "0644"\n+    "mode": "0600"\n',
    'diff skipped: destination file appears to be binary',
    'diff skipped: source file size is greater than 104448',
    '+    "mode": "0700",',
    '+    "state": "directory"',
    `-            "${at('tree/leaf')}"`,
  ]) {
    assert.ok(output.includes(part), `${part}\n${output}`);
  }
});

test('in check mode, a new file may have an owner and a folder that do not exist yet', async () => {
  const cwd = scratch({
    'p.yml': play({ copy: { dest: 'none/f', content: 'x', owner: 'nobody-at-all' } }),
  });
  const { status, output } = await apply(cwd, 'p.yml', '--check');
  assert.equal(status, 0, output);
  assert.match(output, /changed=1/);
});

test('a tree may hold names that are not UTF-8', async () => {
  const cwd = scratch({
    'in/plain': '',
    'p.yml': play(
      { copy: { src: 'in/', dest: 'out', remote_src: true } },
      { file: { path: 'out', recurse: true, mode: 'go=' } },
    ),
  });
  const odd = (folder) => Buffer.concat([Buffer.from(join(cwd, folder, 'caf')), Buffer.of(0xe9)]);
  writeFileSync(odd('in'), 'text');
  const { status, output } = await apply(cwd, 'p.yml');
  assert.equal(status, 0, output);
  assert.deepEqual(
    [readFileSync(odd('out'), 'utf8'), statSync(odd('out')).mode & 0o777],
    ['text', 0o600],
  );
});

test("copy's content is not shown at -vvv, whether it is written or not", async () => {
  const copies = ['f', 'none/f'].map((dest) => ({ copy: { dest, content: '{{ "hunter" ~ 2 }}' } }));
  const { output } = await apply(scratch({ 'p.yml': play(...copies) }), 'p.yml', '-vvv');
  assert.match(output, /changed=1 .*failed=1/);
  assert.doesNotMatch(output, /hunter2/);
});

test(
  'a file that the run has made keeps its mode and any later attribute',
  needs('setfattr', 'getfattr'),
  async () => {
    const path = join(scratch(), 'f');
    await write(path, 'one', { attributes: { mode: 0o640 } });
    await write(path, 'two');
    assert.equal(statSync(path).mode & 0o777, 0o640);
    await carryOut(
      { kind: 'command', description: 'mark', argv: ['setfattr', '-n', 'user.a', '-v', 'b', path] },
      {},
    );
    for (const text of ['three', 'four']) await write(path, text);
    assert.equal(
      spawnSync('getfattr', ['--only-values', '-n', 'user.a', path]).stdout.toString(),
      'b',
    );
  },
);
