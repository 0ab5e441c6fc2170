import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { kedge, root, scratch } from '../support/kedge.ts';

const { sound, cases } = parse(readFileSync(join(__dirname, 'check-cases.yml'), 'utf8'));

describe('kedge check', { concurrency: 2 }, () => {
  for (const { name, files, finds, verdict = 'cannot run' } of cases) {
    test(name, async () => {
      const cwd = scratch({ ...sound, ...files });
      const { status, output } = await kedge(['check'], { cwd });
      assert.match(output, new RegExp(`^${finds ? `\\S*${finds}.*\\n( {4}.*\\n)?` : ''}${verdict}\\n$`));
      assert.equal(status, verdict === 'cannot run' ? 1 : 0);
      assert.equal(existsSync(join(cwd, 'ran')), false);
    });
  }

  test('gives every finding as JSON', async () => {
    const folder = scratch({ ...sound, 'roles/web/tasks/Debian.yml': '- nothing_like_it:\n- acme.cloud.server:\n' });
    const { verdict, python_tasks, findings } = JSON.parse((await kedge(['check', '--json', folder])).stdout);
    assert.deepEqual([verdict, python_tasks], ['cannot-run', 1]);
    const file = 'roles/web/tasks/Debian.yml';
    assert.deepEqual(
      findings.map((found) => [found.kind, found.file, found.line]),
      [
        ['broken', file, 1],
        ['python', file, 2],
      ],
    );
  });

  test('--no-python fails a repository that needs it', async () => {
    const folder = scratch({ ...sound, 'roles/web/tasks/Debian.yml': '- acme.cloud.server:\n' });
    assert.equal((await kedge(['check', '--no-python', folder])).status, 1);
  });

  test('passes the examples, and refuses a folder with no playbook', async () => {
    assert.equal((await kedge(['check', join(root, 'examples/plugins')])).output, 'runs natively\n');
    assert.match((await kedge(['check', scratch()])).stderr, /no playbook and no role/);
  });
});
