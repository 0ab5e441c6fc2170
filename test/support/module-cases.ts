// Runs module cases that are kept as data: in check mode, for real, and once more. docs/testing.md gives the format.
import assert from 'node:assert/strict';
import { lstatSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { chmod } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { parseDocument } from 'yaml';
import { expectsChange, INSTALL, looksAtHost, packagesOf, readCaseFile } from './case-files.ts';
import { kedge, run, scratch } from './kedge.ts';
import { needs } from './needs.ts';

// With this set, the same cases run with ansible-playbook, which shows that their expectations are Ansible's.
const withAnsible = Boolean(process.env.KEDGE_TEST_ANSIBLE);

interface Options {
  concurrency: number;
  /** Shows the state outside a case's folder, for the cases that have no check of their own. */
  observe?: string;
}

async function shell(script: string, cwd: string) {
  const done = await run('bash', ['-euo', 'pipefail', '-c', script], { cwd });
  assert.equal(done.status, 0, `${script}\n${done.output}`);
  return done.stdout;
}

function describePath(path: string) {
  const info = lstatSync(path, { throwIfNoEntry: false });
  if (!info) return null;
  return {
    mode: (info.mode & 0o7777).toString(8).padStart(4, '0'),
    uid: info.uid,
    gid: info.gid,
    directory: info.isDirectory(),
    link: info.isSymbolicLink() ? readlinkSync(path) : undefined,
    content: info.isFile() ? readFileSync(path, 'utf8') : undefined,
    latin1: info.isFile() ? readFileSync(path, 'latin1') : undefined,
  };
}

function describeTree(folder: string) {
  const names = readdirSync(folder).sort();
  return names.map((name) => {
    const entry = describePath(join(folder, name));
    return { name, ...entry, children: entry.directory ? describeTree(join(folder, name)) : [] };
  });
}

function checkPaths(folder: string, expected: Record<string, unknown>) {
  for (const [name, want] of Object.entries(expected)) {
    const wanted = typeof want === 'string' ? { content: want } : want;
    const found = describePath(resolve(folder, name));
    const shown =
      found && wanted
        ? Object.fromEntries(Object.keys(wanted).map((key) => [key, found[key]]))
        : found;
    assert.deepEqual({ [name]: shown }, { [name]: wanted });
  }
}

/** The case itself is the play's data, so that its task reaches kedge as it was spelled: 0644, yes, !unsafe. */
function playbookFor(node, folder: string, resultFile: string) {
  const document = parseDocument(
    `- hosts: localhost
  gather_facts: false
  vars: {dir: ${folder}}
  tasks:
    - block: []
      vars: {}
    - copy: {dest: ${resultFile}, content: "{{ result | to_json }}"}
      check_mode: false
    - assert: {that: []}
      when: first_run | default(false) | bool
      vars: {}`,
    { version: '1.1' },
  );
  const task = node.get('task').clone();
  task.set('register', 'result');
  task.set('ignore_errors', true);
  document.addIn([0, 'tasks', 0, 'block'], task);
  for (const at of node.has('vars') ? [0, 2] : [])
    document.setIn([0, 'tasks', at, 'vars'], node.get('vars'));
  document.setIn([0, 'tasks', 2, 'assert', 'that'], node.get('result') ?? ['true']);
  return document.toString({ lineWidth: 0 });
}

function plainPlaybookFor(node, folder: string) {
  const document = parseDocument(
    `- {hosts: localhost, gather_facts: false, vars: {dir: ${folder}}}`,
    { version: '1.1' },
  );
  document.getIn([0]).flow = false;
  const block = { block: [node.get('task').clone()], vars: node.get('vars') ?? {} };
  document.setIn([0, 'tasks'], document.createNode([block]));
  return document.toString({ lineWidth: 0 });
}

async function runCase(spec, node, { observe }: Options) {
  const folder = scratch(spec.files);
  await chmod(folder, 0o755);
  const resultFile = join(scratch(), 'result.json');
  writeFileSync(join(folder, '.play.yml'), playbookFor(node, folder, resultFile));
  writeFileSync(join(folder, '.plain.yml'), plainPlaybookFor(node, folder));
  if (spec.setup) await shell(spec.setup, folder);
  const play = async (playbook: string, flags: string[]) => {
    const args = [playbook, '-i', 'localhost,', '-c', 'local', '--diff', ...flags];
    const options = { cwd: folder };
    const done = await (withAnsible
      ? run('ansible-playbook', args, options)
      : kedge(['apply', ...args], options));
    assert.equal(done.status, 0, done.output);
    return done.output;
  };
  const apply = async (...flags: string[]) => {
    await play('.play.yml', flags);
    return JSON.parse(readFileSync(resultFile, 'utf8'));
  };
  // A module does less for a task that registers nothing, so that way is tried wherever it can be.
  // The recap then tells whether it changed, which it cannot for an include of several tasks.
  const needsResult =
    spec.result || spec.fails !== undefined || /result|include_/.test(node.get('task'));
  const applyPlainly = async () => {
    const output = await play('.plain.yml', []);
    return { changed: /^localhost +: ok=\d+ +changed=1 /m.test(output), output };
  };
  const changed = expectsChange(spec);
  const mustLeaveAlone = !changed && !looksAtHost(spec);
  const observers = [spec.observe, mustLeaveAlone && observe].filter(Boolean);
  const state = async () => {
    const seen = await Promise.all(observers.map((script) => shell(script, folder)));
    return [describeTree(folder), ...seen.map((output) => output.split('\n'))];
  };

  const untouched = await state();
  const predicted = await apply('--check');
  assert.deepEqual(await state(), untouched, 'check mode changed something');
  if (spec.fails === undefined) {
    const seen = [Boolean(predicted.failed), predicted.changed];
    assert.deepEqual(
      seen,
      [false, spec.predicts ?? changed],
      `check mode: ${JSON.stringify(predicted)}`,
    );
  }
  for (const first of [true, false]) {
    const result = await (needsResult ? apply('-e', `first_run=${first}`) : applyPlainly());
    const shown = `${first ? 'first' : 'second'} run: ${JSON.stringify(result)}`;
    assert.equal(Boolean(result.failed), spec.fails !== undefined, shown);
    if (spec.fails === undefined)
      assert.equal(result.changed, first ? changed : spec.settles === false, shown);
    else
      assert.match(
        [result.msg, result.hint].filter(Boolean).join(' '),
        new RegExp(spec.fails),
        shown,
      );
    checkPaths(folder, spec.expect ?? {});
    if (spec.check) await shell(spec.check, folder);
  }
  if (mustLeaveAlone)
    assert.deepEqual(await state(), untouched, 'it changed something, and did not say so');
}

const debianRelease = () => parseInt(readFileSync('/etc/debian_version', 'utf8'));

/** For a case, or for a whole file. */
function reasonToSkip({
  differs,
  debian,
  slow,
}: {
  differs?: string;
  debian?: number;
  slow?: boolean;
}) {
  if (slow && !process.env.KEDGE_TEST_SLOW && !process.env.KEDGE_TEST_CASES)
    return 'slow: needs KEDGE_TEST_SLOW=1';
  if (withAnsible && differs) return differs;
  return debian !== undefined && debian !== debianRelease() && `only for Debian ${debian}`;
}

/** Declares a test for each case in a folder's files. KEDGE_TEST_CASES=copy,file picks files by name. */
export function moduleCases(folder: string, options: Options) {
  const wanted = process.env.KEDGE_TEST_CASES?.split(',');
  for (const file of readdirSync(folder).sort()) {
    if (!file.endsWith('.yml') || (wanted && !wanted.includes(basename(file, '.yml')))) continue;
    const source = readFileSync(join(folder, file), 'utf8');
    const whole = readCaseFile(join(folder, file));
    const { needs: programs = [], setup, teardown, cases } = whole;
    const skipAll = reasonToSkip(whole);
    const document = parseDocument(source, { version: '1.1' });
    describe(
      basename(file, '.yml'),
      { concurrency: options.concurrency, ...needs(...programs) },
      () => {
        before(async () => {
          if (skipAll) return;
          if (whole.packages || whole.packages_on) {
            assert.ok(
              process.env.KEDGE_TEST_DISPOSABLE_HOST,
              'only the cases of test/host may install packages',
            );
            await shell(`${INSTALL} ${packagesOf(whole, debianRelease()).join(' ')}`, '/');
          }
          if (setup) await shell(setup, '/');
        });
        after(() => !skipAll && teardown && shell(teardown, '/'));
        cases.forEach((spec, at) =>
          test(spec.name, { skip: skipAll || reasonToSkip(spec) }, () =>
            runCase(spec, document.getIn(['cases', at]), options),
          ),
        );
      },
    );
  }
}
