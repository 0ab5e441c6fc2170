import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toJson } from '../../agent/values/convert.ts';
import { dumpJson, parseJson } from '../../agent/values/json.ts';
import { parseLiteral } from '../../agent/values/literal.ts';
import { repr } from '../../agent/values/repr.ts';
import { seeded } from '../support/random.ts';
import { randomValue } from './random-values.ts';

test('JSON and Python literals read back what was written', () => {
  const random = seeded(3);
  for (let turn = 0; turn < 1500; turn++) {
    const value = randomValue(random);
    const json = dumpJson(value, {
      indent: random.pick([undefined, 2]),
      ensureAscii: random.pick([true, false]),
    });
    assert.equal(repr(parseJson(json)), repr(value));
    assert.deepEqual(JSON.parse(json), toJson(value));
    assert.equal(repr(parseLiteral(repr(value))), repr(value));
  }
});

for (const [text, message] of [
  ['', 'Expecting value: line 1 column 1 (char 0)'],
  ['[1,\n]', 'Expecting value: line 2 column 1 (char 4)'],
  ['{"a" 1}', "Expecting ':' delimiter: line 1 column 6 (char 5)"],
  ['"a', 'Unterminated string starting at: line 1 column 1 (char 0)'],
  ['"a\n"', 'Invalid control character at: line 1 column 3 (char 2)'],
  ['1 2', 'Extra data: line 1 column 3 (char 2)'],
]) {
  test(`JSON ${JSON.stringify(text)} fails with Python's message`, () =>
    assert.throws(() => parseJson(text), { message }));
}

test('deep JSON is refused', () =>
  assert.throws(() => parseJson('['.repeat(50_000)), /Nested more than/));

for (const [text, expected] of [
  [
    "[1, -2.5, 0x1f, 1_0, 1e3, 'a' \"b\", r'\\n', b'\\xff', u'\\d',]",
    "[1, -2.5, 31, 10, 1000.0, 'ab', '\\\\n', b'\\xff', '\\\\d']",
  ],
  ['{1: (2,), (3, 4): {5}, None: ()} # note', '{1: (2,), (3, 4): {5}, None: ()}'],
  ['[\n  (1),\n]\n', '[1]'],
  ['1, 2', '(1, 2)'],
]) {
  test(`reads the literal ${JSON.stringify(text)}`, () =>
    assert.equal(repr(parseLiteral(text)), expected));
}

test('other text is no literal', () => {
  for (const text of [
    '',
    '[section]',
    '[1] x',
    '[true]',
    '[01]',
    '{[1]: 2}',
    '[1 + 2]',
    "['a\nb']",
    '[1.2.3]',
    '[1]\n[2]',
    '['.repeat(9999),
  ]) {
    assert.equal(parseLiteral(text), undefined, text);
  }
});
