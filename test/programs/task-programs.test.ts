import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { runAsOwnChild, runScriptSync, runTaskProgram } from '../../agent/host/task-programs.ts';
import { runProgramSync } from '../../agent/host/programs.ts';
import { processInfo } from '../../agent/host/process-identity.ts';
import { scratch } from '../support/kedge.ts';
import { until } from '../support/until.ts';

const PATH = process.env.PATH;
const folder = scratch({ plain: 'text', orphan: '#!/no/such/interpreter\n', 'sub/file': '' });
const sh = (line) => ['sh', '-c', line];
const INHERITED = sh('ls /proc/$$/fd; grep -E "Sig(Ign|Blk)" /proc/self/status');
const PARENT = sh('cat /proc/$PPID/comm');

const CASES = [
  {
    name: 'opens its streams by name',
    argv: sh(
      'echo a; echo b >/dev/stdout; echo c >&2; echo d >/dev/stderr; sleep 0.1; cat /dev/stdin',
    ),
    gives: { rc: 0, stdout: 'a\nb\n', stderr: 'c\nd\n' },
  },
  { name: 'exits with a high code', argv: sh('exit 137'), gives: { rc: 137 } },
  { name: 'dies of SIGKILL', argv: sh('kill -KILL $$'), gives: { rc: -9 } },
  { name: 'dies of SIGINT', argv: sh('kill -INT $$'), gives: { rc: -2 } },
  { name: 'dies of SIGPIPE', argv: sh('kill -PIPE $$'), gives: { rc: -13 } },
  {
    name: 'gets odd arguments as they are',
    argv: ['printf', '[%s]', '', 'a b', '$x;*', 'line\nbreak', 'é😀', ''],
    gives: { stdout: '[][a b][$x;*][line\nbreak][é😀][]' },
  },
  { name: 'is one word, for no shell', argv: ['echo a; echo b'], fails: /No such file/ },
  {
    name: 'gets exactly its environment',
    argv: ['env'],
    options: { env: { PATH, 'odd.name': 'a=b\nc', EMPTY: '', GONE: undefined } },
    gives: { stdout: `PATH=${PATH}\nodd.name=a=b\nc\nEMPTY=\n` },
  },
  {
    name: 'inherits no more descriptors or ignored signals than any program',
    argv: INHERITED,
    gives: { stdout: runProgramSync(INHERITED).stdout },
  },
  {
    name: 'runs in a folder',
    argv: ['ls'],
    options: { cwd: `${folder}/sub` },
    gives: { stdout: 'file\n' },
  },
  { name: "runs in kedge's folder", argv: ['pwd', '-P'], gives: { stdout: `${process.cwd()}\n` } },
  {
    name: 'prints more than a pipe holds, on both',
    argv: sh('seq 100000 >&2; seq 100000'),
    check: ({ stdout, stderr }) => assert.deepEqual([stdout.length, stderr], [588_895, stdout]),
  },
  {
    name: 'prints too much',
    argv: ['seq', '9999'],
    options: { mostOutput: 100 },
    fails: /printed more/,
  },
  { name: 'is not there', argv: ['no-such-program'], fails: /No such file or directory/ },
  { name: 'is no program', argv: [`${folder}/plain`], fails: /Permission denied/ },
  { name: 'lacks its interpreter', argv: [`${folder}/orphan`], fails: /No such file/ },
  { name: 'lacks its folder', argv: ['true'], options: { cwd: '/no/such' }, fails: /No such file/ },
  { name: 'has a NUL in an argument', argv: ['echo', 'a\0b'], fails: /null bytes/ },
  {
    name: 'runs out of time, with its children',
    argv: sh('sleep 60 & echo $!; wait'),
    options: { timeoutMs: 500 },
    check: async ({ rc, stdout }) => {
      assert.equal(rc, -9);
      await until(() => !processInfo(Number(stdout)));
    },
  },
  {
    name: 'prints by a child after its own end',
    argv: sh('(sleep 0.1; echo late) & echo early'),
    gives: { stdout: 'early\nlate\n' },
  },
];

const hasLauncher = process.geteuid() === 0 && existsSync('/usr/bin/perl');
const WAYS = [
  { name: 'started by Node', run: runAsOwnChild, skip: false },
  {
    name: 'started by the launcher',
    run: runTaskProgram,
    skip: !hasLauncher && 'needs root and Perl',
  },
];

for (const { name, run, skip } of WAYS) describe(`a program ${name}`, { skip }, () => testsOf(run));

function testsOf(run: typeof runTaskProgram) {
  for (const { name, argv, options, gives, fails, check } of CASES) {
    test(name, async () => {
      const running = run(argv, options);
      if (fails) return assert.rejects(running, fails);
      const result = await running;
      if (check) return check(result);
      assert.deepEqual(result, { ...result, ...gives });
    });
  }

  test('input larger than a pipe arrives whole, or is left unread', async () => {
    const input = 'x'.repeat(1 << 20);
    assert.equal((await run(['wc', '-c', '/dev/stdin'], { input })).stdout, '1048576 /dev/stdin\n');
    assert.equal((await run(['true'], { input })).rc, 0);
    assert.equal((await run(['cat'], { input: 'next' })).stdout, 'next');
  });

  test("a daemon's output does not reach a later program's", async () => {
    const flag = `${scratch({ wait: '' })}/wait`;
    const line = `trap '' PIPE; while [ -e ${flag} ]; do sleep 0.05; done; echo daemon; : >${flag}.done`;
    assert.equal((await run(sh(`(${line}) &`))).stdout, '');
    const later = sh(`rm ${flag}; until [ -e ${flag}.done ]; do sleep 0.05; done; echo later`);
    assert.deepEqual(await run(later), { rc: 0, stdout: 'later\n', stderr: '' });
  });

  test('a daemon that opens its stream by name after the task does not hang', async () => {
    const flag = `${scratch({ wait: '' })}/wait`;
    const line = `trap '' PIPE; while [ -e ${flag} ]; do sleep 0.05; done; echo >/dev/stderr; : >${flag}`;
    await run(sh(`(${line}) &`));
    rmSync(flag);
    await until(() => existsSync(flag));
  });

  test('programs that run at once keep their own output', async () => {
    const words = ['a', 'b', 'c'];
    const results = await Promise.all(words.map((word) => run(['printf', word])));
    assert.deepEqual(
      results.map(({ stdout }) => stdout),
      words,
    );
  });

  test('a daemon that holds the input unread, or never stops printing, is not waited for', async () => {
    const input = 'x'.repeat(1 << 20);
    assert.equal(
      (await run(sh('exec 3<&0; sleep 5 <&3 >/dev/null 2>&1 & exit 3'), { input })).rc,
      3,
    );
    assert.equal((await run(sh('while echo x; do sleep 0.01; done & exit 4'))).rc, 4);
  });

  test('input goes on after the output is closed', async () => {
    const line = 'exec >/dev/null 2>&1; test $(wc -c) = 1048576';
    assert.equal((await run(sh(line), { input: '\0'.repeat(1 << 20) })).rc, 0);
  });
}

describe('the launcher', { skip: !hasLauncher }, () => {
  test('serves one program after another, with input or without', async () => {
    const { stdout } = await runTaskProgram(PARENT);
    assert.equal(stdout, 'kedge-launcher\n');
    const parents = new Set();
    for (const input of ['a', undefined, 'b', 'c', 'd'])
      parents.add((await runTaskProgram(sh('echo $PPID'), { input })).stdout);
    // The programs that ran at once have left three.
    assert.ok(parents.size <= 3);
  });

  test("gives no program the last one's variables", async () => {
    const secret = { PATH, SECRET: 'one', 'odd=name': '' };
    const seen = [];
    for (const env of [secret, secret, secret, secret, { PATH }, { PATH }, { PATH }, { PATH }])
      seen.push((await runTaskProgram(['env'], { env })).stdout);
    assert.equal(seen.filter((output) => output.includes('SECRET=one')).length, 4);
    assert.deepEqual(new Set(seen.slice(4)), new Set([`PATH=${PATH}\n`]));
  });

  test('is killed: its program has no result, and the next one runs', async () => {
    await assert.rejects(runTaskProgram(sh('kill -KILL $PPID')), /outcome of 'sh' is unknown/);
    assert.equal((await runTaskProgram(['echo', 'next'])).stdout, 'next\n');
  });

  test('outlives a signal to the whole group, and a removed working folder', async (context) => {
    const home = process.cwd();
    context.after(() => process.chdir(home));
    const doomed = scratch();
    process.chdir(doomed);
    rmSync(doomed, { recursive: true });
    assert.equal((await runTaskProgram(sh('kill -TERM $PPID; exit 4'))).rc, 4);
  });
});

test('a script that is waited for opens its streams by name, and keeps its status', () => {
  const script = sh('seq 100000 >/dev/stdout; echo why >/dev/stderr; exit 3');
  for (let round = 0; round < 2; round++) {
    const { rc, stdout, stderr } = runScriptSync(script);
    assert.deepEqual([rc, stdout.length, stderr], [3, 588_895, 'why\n']);
  }
  assert.throws(() => runScriptSync([`${folder}/plain`]), /Permission denied/);
  assert.equal(runScriptSync(sh('echo $$; exec sleep 60'), { timeoutMs: 300 }).rc, -9);
  assert.equal(
    runScriptSync(['cat', `${folder}/plain`]).stdout,
    readFileSync(`${folder}/plain`, 'utf8'),
  );
});
