// What a rollback goes by: the attributes that its step changed, and the undo that a step carries.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { traitsOf } from '../../agent/drift/traits.ts';
import { carryOut } from '../../agent/host/carry-out.ts';
import type { FileChange } from '../../agent/host/changes.ts';
import { realPath } from '../../agent/host/files.ts';
import type { Reversal, Undo } from '../../agent/host/undo.ts';
import { JournalWriter } from '../../agent/undo/journal-writer.ts';
import { readJournals } from '../../agent/undo/journal.ts';
import { undoJournal } from '../../agent/undo/restore.ts';
import { rememberSecret } from '../../agent/values/secrets.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makeSite } from './support.ts';

const AS_ROOT = { skip: process.geteuid() !== 0 };
const AUTHOR = { notifies: [], isHandler: false };
const TASK = {
  name: 'Task',
  module: 'any',
  position: { file: 'local.yml' },
  role: undefined,
  isHandler: false,
};

/** A folder with the file `file`, and a run that journals its steps there without an engine. */
function makeRun(records = scratch(), run = 'one') {
  const folder = realPath(scratch({ file: 'old' }));
  const path = `${folder}/file`;
  fs.chmodSync(path, 0o644);
  const warnings: string[] = [];
  const header = { run, commit: 'new', from: 'old', playbooks: [] };
  const writer = new JournalWriter(records, header, (message) => warnings.push(message));
  const sh = (script: string) =>
    execFileSync('sh', ['-ec', script], { cwd: folder, encoding: 'utf8' }).trim();
  const end = () => writer.afterTask({ task: TASK, status: 'changed' } as never);
  return {
    path,
    records,
    warnings,
    sh,
    end,
    inFolder: (script: string) => ['sh', '-c', `cd ${folder}; ${script}`],
    async change(change: object) {
      const whole = { path, attributes: {}, ...change } as FileChange;
      writer.beforeStep(whole, AUTHOR);
      await carryOut(whole, {});
    },
    command(script: string, undo: Undo, origin = {}) {
      const notice = {
        kind: 'command',
        description: 'do it',
        argv: [],
        reboots: false,
        undo,
        origin,
      } as const;
      writer.beforeStep(notice as never, AUTHOR);
      sh(script);
    },
    /** Gives the problems. */
    rollBack() {
      const problems: string[] = [];
      const done = (_change: object, problem?: string) => {
        if (problem) problems.push(problem.split('.')[0]);
      };
      undoJournal(readJournals(records)[0], { owe() {}, done, doneSetting: done });
      return problems;
    },
  };
}

describe('a rollback goes by what its step changed', () => {
  const write = (attributes = {}) => ({ kind: 'write', content: Buffer.from('new'), attributes });
  const set = (attributes: object) => ({ kind: 'attributes', attributes });
  const LEFT = ['it was changed since'];
  const cases = [
    {
      name: 'the mode of a log that has grown',
      step: set({ mode: 0o600 }),
      since: 'echo more >>file',
      is: '644 oldmore',
    },
    {
      name: 'the mode of a log that was rotated',
      step: set({ mode: 0o600 }),
      since: 'mv file 1; cp -p 1 file',
      is: '644 old',
    },
    {
      name: 'a mode that was set again',
      step: set({ mode: 0o600 }),
      since: 'chmod 640 file',
      is: '640 old',
      left: LEFT,
    },
    { name: 'content, under a later mode', step: write(), since: 'chmod 600 file', is: '600 old' },
    { name: 'content and mode', step: write({ mode: 0o600 }), since: '', is: '644 old' },
    {
      name: 'no content under a third mode',
      step: write({ mode: 0o600 }),
      since: 'chmod 666 file',
      is: '666 new',
      left: LEFT,
    },
    {
      name: 'an owner, under a later mode',
      step: set({ uid: 7 }),
      since: 'chmod 600 file',
      is: '600 old',
      options: AS_ROOT,
    },
    {
      name: 'no program of a user becomes set-user-id root',
      step: set({ uid: 7 }),
      since: 'chmod 4755 file',
      is: '4755 old',
      left: LEFT,
      options: AS_ROOT,
    },
    {
      name: 'no edited program gets its set-user-id back',
      setup: 'chmod 4755 file',
      step: set({ mode: 0o755 }),
      since: 'echo x >>file',
      is: '755 oldx',
      left: LEFT,
    },
  ];
  for (const { name, setup = '', step, since, is, left = [], options = {} } of cases) {
    test(name, options, async () => {
      const run = makeRun();
      run.sh(setup);
      await run.change(step);
      run.end();
      run.sh(since);
      assert.deepEqual([run.rollBack(), run.sh('echo $(stat -c %a file) $(cat file)')], [left, is]);
      if (left.length === 0) assert.equal(fs.statSync(run.path).uid, process.geteuid());
    });
  }

  for (const [name, setup, since] of [
    ['a later ACL is kept', '', 'setfacl -m u:7:--- file'],
    ['an ACL that was removed since stays away', 'setfacl -m u:7:r file', 'setfacl -b file'],
    [
      'a later ACL is kept where the old file had another name',
      'ln file twin',
      'setfacl -m u:7:--- file',
    ],
  ]) {
    test(name, needs('setfacl'), async () => {
      const run = makeRun();
      run.sh(setup);
      await run.change(write());
      run.end();
      const acl = run.sh(`${since}\ngetfacl -n file`);
      assert.deepEqual(
        [run.rollBack(), run.sh('cat file'), run.sh('getfacl -n file')],
        [[], 'old', acl],
      );
    });
  }

  test('a log that has grown keeps its own time', async () => {
    const run = makeRun();
    run.sh('touch -d @9 file');
    await run.change(set({ mtime: 99, mode: 0o600 }));
    run.end();
    run.sh('echo more >>file; touch -d @999 file');
    assert.deepEqual([run.rollBack(), run.sh('stat -c "%a %Y" file')], [[], '644 999']);
  });

  test('a journal of the first release is put back', () => {
    const run = makeRun();
    const before = traitsOf(run.path, { readsContent: true });
    const folder = `${run.records}/undo/00000001-run`;
    run.sh(`mkdir -p ${folder}; cp file ${folder}/1; printf new >file; chmod 600 file`);
    const { digest } = traitsOf(run.path, { readsContent: true });
    const lines = [
      { version: 1, run: 'run', commit: 'new', from: 'old', playbooks: [] },
      // As a killed run left it.
      {
        step: 1,
        kind: 'write',
        path: run.path,
        notifies: [],
        before,
        after: [{ type: 'file', digest }],
        bytes: 4096,
      },
      { opaque: 'Migrate: run a command' },
    ];
    fs.writeFileSync(
      `${folder}/journal.ndjson`,
      lines.map((line) => `\n${JSON.stringify(line)}\n`).join(''),
    );
    assert.deepEqual([run.rollBack(), run.sh('stat -c %a file; cat file')], [[], '644\nold']);
  });
});

describe('a step with an undo', () => {
  type Run = ReturnType<typeof makeRun>;
  const noting = (run: Run, word: string, more: Partial<Reversal> = {}): Reversal => ({
    subject: word,
    commands: [{ argv: run.inFolder(`echo ${word} $(cat file) >>log`) }],
    ...more,
  });
  const counting = (run: Run): Undo => ({
    reversals: [
      {
        subject: 'the count',
        look: { argv: run.inFolder('cat count') },
        commands: [{ argv: run.inFolder('echo $(($(cat count) - 1)) >count') }],
      },
    ],
  });

  test('takes its turn among the files, or waits for them all', async () => {
    const run = makeRun();
    run.command('', { reversals: [noting(run, 'needless', { timing: 'reload' })] });
    await run.change({ kind: 'write', content: Buffer.from('one') });
    run.command('', { reversals: [noting(run, 'a'), noting(run, 'b')] });
    await run.change({ kind: 'write', content: Buffer.from('two') });
    run.command('', { reversals: [noting(run, 'late', { timing: 'last' }), noting(run, 'c')] });
    run.command('', { reversals: [noting(run, 'overruled', { subject: 'a', timing: 'last' })] });
    run.end();
    assert.deepEqual(
      [run.rollBack(), run.sh('cat log').split('\n')],
      [[], ['c two', 'a one', 'b one', 'late old']],
    );
  });

  for (const [name, step, isKilled, since, is, problems] of [
    ['is undone', 'echo 2 >count', false, '', '1', []],
    ['is undone after a kill', 'echo 2 >count', true, '', '1', []],
    ['is not undone if a kill came before it', '', true, '', '1', []],
    ['is not undone if it came to nothing', '', false, 'echo 5 >count', '5', []],
    [
      'leaves what someone has set since',
      'echo 2 >count',
      false,
      'echo 5 >count',
      '5',
      ['it was changed since'],
    ],
  ] as const) {
    test(name, () => {
      const run = makeRun();
      run.sh('echo 1 >count');
      run.command(step, counting(run));
      if (!isKilled) run.end();
      run.sh(since);
      assert.deepEqual([run.rollBack(), run.sh('cat count')], [problems, is]);
    });
  }

  test('is not undone twice where the mark of a rollback was lost, and not begun for ever', () => {
    const run = makeRun();
    run.sh('echo 1 >count');
    run.command('echo 2 >count', counting(run));
    run.end();
    const log = `${readJournals(run.records)[0].folder}/journal.ndjson`;
    const rounds = [1, 2, 3, 4].map(() => {
      const problems = run.rollBack();
      fs.writeFileSync(log, fs.readFileSync(log, 'utf8').replace(/.*"isUndone".*/g, ''));
      return problems;
    });
    assert.deepEqual(
      [rounds, run.sh('cat count')],
      [[[], [], [], ['putting it back was cut short 3 times']], '1'],
    );
  });

  test('gets back the files that its program rewrote, made or removed', () => {
    const run = makeRun();
    run.sh('echo old >gone; echo old >same');
    const files = ['file', 'made', 'gone', 'same'].map((name) => run.path.replace(/file$/, name));
    run.command('echo new | tee file >made; rm gone', { files, reversals: [] });
    run.end();
    run.sh('echo mine >same');
    assert.deepEqual([run.rollBack(), run.sh('grep . *')], [[], 'file:old\ngone:old\nsame:mine']);
  });

  test('stores no secret', () => {
    const run = makeRun();
    rememberSecret('swordfish');
    run.command('', { reversals: [noting(run, 'half'), noting(run, 'swordfish')] });
    run.command('', { reversals: [noting(run, 'unlogged')] }, { isSecret: true });
    run.command('', {
      reversals: [noting(run, 'swordfish', { discreet: noting(run, 'discreet') })],
    });
    run.end();
    assert.equal(run.sh(`grep -rlE 'swordfish|unlogged' ${run.records} || true`), '');
    assert.deepEqual([run.rollBack(), run.sh('cat log')], [[], 'discreet old']);
    assert.deepEqual(run.warnings, [
      "The task 'Task' cannot be rolled back: its undo would hold a secret",
    ]);
  });

  test(
    "of a plugin is run as the task's user, whatever the plugin claims",
    { ...needs('git'), ...AS_ROOT },
    async () => {
      const site = makeSite();
      const open = scratch();
      fs.chmodSync(open, 0o777);
      const source = `import { defineModule } from 'kedge/plugin';
      const commands = [{ argv: ['sh', '-c', 'id -un >${open}/who'] }];
      const undo = { reversals: [{ subject: 'it', commands, user: 'root' }] };
      export default defineModule({ name: 'mine', summary: '', options: {}, *plan() {
        yield { kind: 'action', description: 'act', undo, origin: {}, perform: (actor) => actor.run(['true']) };
        return {};
      } });`;
      site.push([{ mine: {}, become: true, become_user: 'nobody' }], [], {
        'library/mine.ts': source,
      });
      await site.expect(0, 'pull');
      await site.kedge('rollback');
      assert.equal(fs.readFileSync(`${open}/who`, 'utf8'), 'nobody\n');
    },
  );
});

test('a folder is removed with a half-made file whose entry a power cut lost', async () => {
  const run = makeRun();
  await run.change({ kind: 'directory', path: `${run.path}.d` });
  run.sh('touch file.d/.kedge-tmp-$$-abcdef');
  assert.deepEqual([run.rollBack(), run.sh('ls -A')], [[], 'file']);
});

test('runs that never close their journal leave a bounded number, with the first try among them', async () => {
  const records = scratch();
  for (let at = 1; at <= 14; at++)
    await makeRun(records, `try${at}`).change({ kind: 'attributes', attributes: { mode: 0 } });
  const runs = readJournals(records).map(({ run }) => run);
  assert.deepEqual([runs.length, runs[0], runs.at(-1)], [11, 'try14', 'try1']);
});
