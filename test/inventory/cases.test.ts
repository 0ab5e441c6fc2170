import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { kedge, run, scratch } from '../support/kedge.ts';

const cases = parse(readFileSync(join(__dirname, 'cases.yml'), 'utf8'));

describe('kedge inventory', { concurrency: 2 }, () => {
  for (const { name, files, args = '--list', env, gives, prints, warns, fails } of cases) {
    test(name, async () => {
      const words = [...(args.startsWith('-i') ? [] : ['-i', 'hosts']), ...args.split(' ')];
      const options = { cwd: scratch(files), env };
      const { status, stdout, stderr } = await (process.env.KEDGE_TEST_ANSIBLE
        ? run('ansible-inventory', words, options)
        : kedge(['inventory', ...words], options));
      assert.match(stderr.replace(/\s+/g, ' '), new RegExp(fails ?? warns ?? '^$'));
      assert.equal(status !== 0, fails !== undefined, stderr);
      if (prints !== undefined) assert.equal(stdout.trimEnd(), prints.trimEnd());
      if (gives !== undefined) assert.deepEqual(JSON.parse(stdout), gives);
    });
  }
});
