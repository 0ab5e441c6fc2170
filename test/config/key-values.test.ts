import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadExtraVars } from '../../agent/playbook/extra-vars.ts';
import { toJson } from '../../agent/values/convert.ts';
import { parseKeyValues } from '../../agent/values/key-values.ts';
import { seeded } from '../support/random.ts';
import { openSite } from '../support/site.ts';

for (const [text, freeForm, pairs, rest] of [
  ['a=1 b="x y"\nc=\'p=q\' d=', false, { a: '1', b: 'x y', c: 'p=q', d: '' }, ''],
  [
    'a={{ x | default("p q") }} b={% if y %}1{% endif %}',
    false,
    { a: '{{ x | default("p q") }}', b: '{% if y %}1{% endif %}' },
    '',
  ],
  ['{{ "k" ~ n }}=v', false, { '{{ "k" ~ n }}': 'v' }, ''],
  ['a="say \\"hi\\"\\n" b=\\x41', false, { a: 'say "hi"\n', b: 'A' }, ''],
  ['file.yml a=1', false, { a: '1' }, 'file.yml'],
  ['make  CC=gcc chdir=/src "a\\n"', true, { chdir: '/src' }, 'make  CC=gcc "a\\n"'],
  ['creates=x if a; then\n  b\nfi\n', true, { creates: 'x' }, 'if a; then\n  b\nfi\n'],
  ['a \\\n  b', true, {}, 'a   b'],
  ['echo "a \\\n b"', true, {}, 'echo "a \\\n b"'],
  ['echo a\\=b', true, {}, 'echo a=b'],
] as const) {
  test(`splits ${JSON.stringify(text)}`, () => {
    const parsed = parseKeyValues(text, freeForm);
    assert.deepEqual([toJson(parsed.pairs), parsed.rest], [pairs, rest]);
  });
}

test('an open quote or bracket is an error', () => {
  for (const text of ['a="b', "echo it's", 'a={{ b'])
    assert.throws(() => parseKeyValues(text), /unbalanced/);
});

test('a command with no options comes through unchanged', () => {
  const { pick, many } = seeded(1);
  for (let round = 0; round < 500; round++) {
    const text = `x${many(12, () => pick([' ', '  ', '\n', '\t', 'a', 'K=v', '"b  c"', "'\n'", '{{ d }}', '#', 'é'])).join('')}`;
    assert.equal(parseKeyValues(text, true).rest, text);
  }
});

test('extra variables come in every form, and the last wins', () => {
  const { cwd, files } = openSite({ 'v.yml': 'd: {x: 1}\na: file' });
  const items = [`@${join(cwd, 'v.yml')}`, 'a=1 b="x y"', '{"c": 2}', '{d: {y: 2}}'];
  assert.deepEqual(toJson(loadExtraVars(items, files, false)), {
    a: '1',
    b: 'x y',
    c: 2,
    d: { y: 2 },
  });
  assert.deepEqual(toJson(loadExtraVars(items, files, true).get('d')), { x: 1, y: 2 });
  assert.throws(() => loadExtraVars(['./v.yml'], files, false), /prepend/);
  assert.throws(() => loadExtraVars(['[1]'], files, false), /could not be made into a dictionary/);
});
