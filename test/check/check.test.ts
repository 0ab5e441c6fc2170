import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { checkRepository } from '../../agent/check/check.ts';
import { FORMATS } from '../../agent/cli/check/formats.ts';
import { kedge, root, scratch } from '../support/kedge.ts';

const { sound, cases } = parse(readFileSync(join(__dirname, 'cases.yml'), 'utf8'));

function repositoryWith(files: Record<string, string | null>) {
  return scratch(
    Object.fromEntries(
      Object.entries<string>({ ...sound, ...files }).filter(([, text]) => text !== null),
    ),
  );
}

for (const {
  name,
  files,
  finds = [],
  verdict = 'runs natively; it has 1 fault of its own',
} of cases) {
  test(name, () => {
    const folder = repositoryWith(files);
    const text = FORMATS.get('text')(checkRepository(folder), {
      root: folder,
      refusesPython: false,
    });
    const entries = text.split(/\n(?! )/);
    const patterns = [finds].flat();
    assert.equal(entries.pop(), verdict, text);
    assert.equal(entries.length, patterns.length, text);
    patterns.forEach((pattern, at) => assert.match(entries[at], new RegExp(pattern, 'm')));
    assert.equal(existsSync(join(folder, 'ran')), false);
  });
}

describe('the command', { concurrency: 2 }, () => {
  const tasks = 'roles/web/tasks/Debian.yml';

  test('gives every finding as JSON, and fails for a fault whatever the verdict', async () => {
    const folder = repositoryWith({ [tasks]: '- nothing_like_it:\n- acme.cloud.server:\n' });
    const { stdout, status } = await kedge(['check', '--json', folder]);
    const { verdict, python_tasks, faults, playbooks, findings } = JSON.parse(stdout);
    assert.deepEqual([status, verdict, python_tasks, faults], [1, 'python', 1, 1]);
    assert.deepEqual(playbooks, [{ file: 'local.yml', loads: true }]);
    assert.deepEqual(
      findings.map(({ kind, file, line }) => `${kind} ${file}:${line}`),
      [`broken ${tasks}:1`, `python ${tasks}:2`],
    );
  });

  test('gives JSON where there is nothing to check', async () => {
    const { stdout, status } = await kedge(['check', '--json', scratch()]);
    const { verdict, findings } = JSON.parse(stdout);
    assert.deepEqual([status, verdict], [1, 'cannot-run']);
    assert.match(findings[0].message, /no playbook and no role/);
  });

  test('--no-python fails a repository that needs it, and annotations say so', async () => {
    const cwd = scratch({ 'a,b/local.yml': '- hosts: all\n  tasks:\n    - acme.cloud.100%:\n' });
    const { stdout, status } = await kedge(['check', '--no-python', '--format', 'github', 'a,b'], {
      cwd,
    });
    assert.equal(status, 1);
    assert.match(
      stdout,
      /^::error file=a%2Cb\/local.yml,line=3,title=kedge check::needs Python: .*100%25'/,
    );
    const lenient = await kedge(['check', '--format', 'gitlab'], { cwd });
    const [{ severity, location }] = JSON.parse(lenient.stdout);
    assert.deepEqual(
      [lenient.status, severity, location],
      [0, 'info', { path: 'a,b/local.yml', lines: { begin: 3 } }],
    );
  });

  test('passes the examples', async () => {
    assert.match(
      (await kedge(['check', join(root, 'examples/plugins')])).output,
      /^runs natively\n$/m,
    );
  });

  test("--settings is quiet for a good file and names a bad one's line, whatever the host's own are", async () => {
    const cwd = scratch({
      good: 'repo: /srv/site\n',
      bad: 'repo: /srv/site\nshedule: 5m\n',
      own: '[',
    });
    const check = (file: string) =>
      kedge(['check', '--settings', file], { cwd, env: { KEDGE_CONFIG: 'own' } });
    const [good, bad, absent] = await Promise.all([check('good'), check('bad'), check('absent')]);
    assert.deepEqual([good.status, good.output], [0, '']);
    assert.notEqual(bad.status, 0);
    assert.match(bad.stderr, /shedule[^]*bad:2/);
    assert.notEqual(absent.status, 0);
  });
});
