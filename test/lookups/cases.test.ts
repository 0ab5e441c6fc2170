import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { loopItems } from '../../agent/template/lookups/loop.ts';
import { toJson, toValue } from '../../agent/values/convert.ts';
import { inRole } from './context.ts';

const { files, vars, cases } = parse(readFileSync(join(__dirname, 'cases.yml'), 'utf8'));
const { cwd, templar, evaluate } = inRole(files, vars);

for (const { expression, with: name, terms, gives, fails } of cases) {
  const work = () =>
    expression ? evaluate(expression) : toJson(loopItems(templar, name, toValue(terms), 'debug'));
  test(expression ?? `with_${name}: ${JSON.stringify(terms)}`, () => {
    if (fails) assert.throws(work, (error: Error) => error.message.includes(fails));
    else assert.deepEqual(work(), JSON.parse(JSON.stringify(gives).replaceAll('DIR', cwd)));
  });
}

test('with_first_found looks where the module would', () => {
  assert.deepEqual(loopItems(templar, 'first_found', 'Debian.yml', 'include_vars'), [
    `${cwd}/role/vars/Debian.yml`,
  ]);
  assert.deepEqual(loopItems(templar, 'first_found', 'plain.j2', 'template'), [
    `${cwd}/role/templates/plain.j2`,
  ]);
  assert.throws(() => loopItems(templar, 'first_found', 'plain.j2', 'copy'), /No file was found/);
});

test('a keyword that a lookup does not have is a warning', () => {
  const { evaluate: inOwnRole, warnings } = inRole({ a: 'text' });
  assert.equal(inOwnRole("lookup('file', 'a', rstip=false)"), 'text');
  assert.match(
    warnings.join(),
    /rstip is not a valid option of the file lookup. Did you mean 'rstrip'/,
  );
});
