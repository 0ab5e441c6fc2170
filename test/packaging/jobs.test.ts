// Reading the jobs that `kedge install --from-cron` takes over. test/host/move.ts moves real ones.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { Machine } from '../../agent/cli/install/machine.ts';
import { cronOfCalendar } from '../../agent/cli/install/move/calendar.ts';
import { findPullJobs } from '../../agent/cli/install/move/find.ts';
import { planMove } from '../../agent/cli/install/move/plan-move.ts';
import { setSwitch } from '../../agent/cli/install/move/switches.ts';
import { parseScript } from '../../agent/cli/install/shell/parse.ts';
import { walkTree } from '../../agent/host/files.ts';
import { parseEnvironmentFile, withVariables } from '../../agent/settings/environment-file.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { Random } from '../../agent/values/random.ts';
import { scratch } from '../support/kedge.ts';

const URL = 'https://git.example.com/site.git';
const UNITS = '/etc/systemd/system';
const REQUEST = {
  places: [],
  dropsExtras: false,
  runAs: undefined,
  mode: undefined,
  hasSchedule: false,
};
const CASES = parse(fs.readFileSync(join(__dirname, 'jobs.yml'), 'utf8').replaceAll('URL', URL));

function machineWith({ cron, script, timer, service, files }: Record<string, any>) {
  const root = scratch({
    '/etc/passwd': 'root:x:0:0::/root:/bin/sh\ndeploy:x:1234:1234::/home/deploy:/bin/sh\n',
    '/etc/debian_version': '12\n',
    ...(cron && { '/etc/cron.d/pull': `${cron}\n` }),
    ...(script && { '/usr/local/bin/pull': script }),
    ...(timer && { [`${UNITS}/pull.timer`]: timer, [`${UNITS}/pull.service`]: service }),
    ...files,
  });
  fs.chmodSync(root, 0o755);
  if (timer) {
    fs.mkdirSync(join(root, UNITS, 'timers.target.wants'));
    fs.symlinkSync('../pull.timer', join(root, UNITS, 'timers.target.wants/pull.timer'));
  }
  return new Machine(root);
}

function contentOf({ root }: Machine) {
  return [...walkTree(root)].map(({ path, info }) => [
    path,
    info.mode,
    info.isFile() && fs.readFileSync(path),
  ]);
}

for (const spec of CASES) {
  test(`a job: ${spec.name}`, () => {
    const machine = machineWith(spec);
    const found = findPullJobs(machine);
    if (spec.jobs === 0) return assert.deepEqual(found, []);
    const plan = () => planMove(found, { ...REQUEST, ...spec.request }, machine);
    if (spec.refuses) {
      return assert.throws(plan, ({ message }: KedgeError) => {
        assert.ok(message.includes(spec.refuses), message);
        return !spec.hides || !message.includes(spec.hides);
      });
    }
    const { jobs, keys, mode, user, variables } = plan();
    assert.deepEqual(Object.fromEntries(keys), { repo: URL, ...spec.keys });
    assert.deepEqual(variables, spec.variables ?? {});
    assert.deepEqual(
      [user.name, mode, jobs.length],
      [spec.user ?? 'root', spec.mode ?? 'agent', spec.jobs ?? 1],
    );
    const notes = jobs.flatMap(({ trace }) => [...trace.notes]).join('\n');
    for (const note of spec.notes ?? []) assert.ok(notes.includes(note), notes);

    const before = contentOf(machine);
    const crontabTime = () => Math.floor(machine.stat('/etc/cron.d/pull')?.mtimeMs / 1000);
    const written = crontabTime();
    for (const job of jobs) assert.ok(setSwitch(machine, job.switch, false));
    if (spec.cron) assert.ok(crontabTime() > written, 'cron would not read it again');
    assert.equal(findPullJobs(machine).length, found.length - jobs.length);
    for (const job of jobs) assert.ok(setSwitch(machine, job.switch, true));
    assert.deepEqual(contentOf(machine), before);
  });
}

test("a user's job cannot have root read a file for it", { skip: process.geteuid() !== 0 }, () => {
  const machine = machineWith({
    cron: '@daily deploy . /etc/secret; ansible-pull -U a:b -e x=$SECRET',
    files: { '/etc/secret': 'SECRET=hunter2\n' },
  });
  const plan = () => planMove(findPullJobs(machine), { ...REQUEST, dropsExtras: true }, machine);
  assert.deepEqual(plan().keys.get('extra_vars'), ['x=hunter2']);
  fs.chmodSync(machine.onDisk('/etc/secret'), 0o640);
  assert.throws(plan, /what x=\$SECRET stands for/);
});

function seededTexts(pieces: string[], count: number, longest: number) {
  const random = new Random(1);
  const below = (limit: number) => Number(random.below(BigInt(limit)));
  const piece = () => pieces[below(pieces.length)];
  return Array.from({ length: count }, () =>
    Array.from({ length: 1 + below(longest) }, piece).join(''),
  );
}

test('arguments are those that bash would give', () => {
  const pieces = [
    ' ',
    ' ',
    'a',
    '"$A"',
    '$A',
    '$E',
    '"$E"',
    "''",
    "'$A \"'",
    '\\ ',
    '\\"',
    '"\\$\\a"',
    '${A}b',
  ];
  pieces.push(
    '${E:-d e}',
    '"${E:-d e}"',
    '"$@"',
    '$@',
    '"$*"',
    '$#',
    '~/',
    '=',
    'x#',
    '\\\n',
    '"}"',
    '$(id -un)',
  );
  const head = "A=' 1  2 '; E=; HOME=/root; set -- 'p q' ''\n";
  const lines = seededTexts(pieces, 300, 6).map((words) => `ansible-pull ${words} end\n`);
  const printer = `id() { echo root; }; p() { printf '<%s>' "$@"; echo; }\n`;
  const input = printer + head + lines.join('').replaceAll('ansible-pull', 'p');
  const expected = execFileSync('bash', { input, encoding: 'utf8' }).trimEnd().split('\n');
  const [job] = findPullJobs(
    machineWith({ cron: '@daily root pull', script: `#!/bin/sh\n${head}${lines.join('')}` }),
  );
  assert.equal(job.trace.pulls.length, lines.length);
  const known = job.trace.pulls
    .map(({ args }, at) => ({ args, at }))
    .filter(({ args }) => !args.some((arg) => arg.isUnknown));
  assert.ok(known.length > 200);
  for (const { args, at } of known)
    assert.equal(args.map(({ text }) => `<${text}>`).join(''), expected[at], lines[at]);
});

test('any text is parsed, or refused with its line', () => {
  const pieces = [
    ...' \n;&|(){}<>"\'`\\$#=!a',
    'if ',
    'then ',
    'fi',
    'case a in ',
    'esac',
    ';;',
    'for a',
    'do ',
    'done',
  ];
  pieces.push('<<E\n', '[[ ', ']]', '$(', '${a:-', '((', 'a()', '\r');
  for (const text of [
    ...seededTexts(pieces, 5000, 12),
    '('.repeat(9999),
    '$('.repeat(9999),
    '${a:-'.repeat(9999),
  ]) {
    try {
      parseScript(text, { file: 'script' });
    } catch (error) {
      assert.ok(
        error instanceof KedgeError && error.position.line >= 1,
        `${text.slice(0, 80)}: ${String(error)}`,
      );
    }
  }
});

test('variables that are written for the service are read back the same', () => {
  for (const value of seededTexts([...' \n"\'\\$`#=a%é'], 500, 8))
    assert.deepEqual(parseEnvironmentFile(withVariables('A=1\nB=old', { B: value })), {
      A: '1',
      B: value,
    });
});

test("systemd's calendar events become cron expressions, or nothing", () => {
  const events = {
    weekly: '0 0 * * 1',
    '*:0/15': '*/15 * * * *',
    '*-*-* *:5/10:00': '5-59/10 * * * *',
    '*-*-01 04:30': '30 4 1 * *',
    'Sat,Sun 08,20:00': '0 8,20 * * 6,0',
    Monday: '0 0 * * 1',
    'Mon *-*-1..7': undefined,
    '2031-01-01': undefined,
    '*:*:0/30': undefined,
    quarterly: undefined,
    monthy: undefined,
  };
  for (const [event, expression] of Object.entries(events))
    assert.equal(cronOfCalendar(event), expression, event);
});
