import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { compare, equals } from '../../agent/values/compare.ts';
import { Dict } from '../../agent/values/dict.ts';
import { repr } from '../../agent/values/repr.ts';
import { quoteShellWord, splitShellWords } from '../../agent/values/shell-words.ts';
import { decodeBytes, encodeText } from '../../agent/values/text.ts';
import { Float, OctalInt, tuple } from '../../agent/values/value.ts';
import { fromWire, toWire } from '../../agent/values/wire.ts';
import { seeded } from '../support/random.ts';

test('keys that are equal in Python share a slot, and keep their first form and their order', () => {
  const dict = new Dict()
    .set('b', 0)
    .set(1, 'int')
    .set('1', 'text')
    .set(new Float(1), 'float')
    .set(true, 'bool');
  dict.set(tuple([1, 'a']), null);
  assert.equal(repr(dict), "{'b': 0, 1: 'bool', '1': 'text', (1, 'a'): None}");
  assert.throws(() => dict.set([], 1), /unhashable type: 'list'/);
});

test('a deferred value is worked out once, and not by a copy', () => {
  let calls = 0;
  const copy = new Dict().defer('fact', () => ++calls).copy();
  assert.equal(calls, 0);
  assert.deepEqual([copy.get('fact'), copy.get('fact')], [1, 1]);
});

test('values compare as in Python', () => {
  assert.ok(equals(new OctalInt(0o644), 420) && equals(1, true) && !equals([1], tuple([1])));
  assert.ok(compare('\uffff', '😀') < 0 && compare([1, 2], [1]) > 0);
  assert.throws(() => compare('1', 1), /'<' not supported between instances of 'str' and 'int'/);
});

test('any bytes survive being text', () => {
  const { below, many, pick } = seeded(1);
  for (let round = 0; round < 2000; round++) {
    const bytes = Buffer.concat(
      many(8, () => (below(2) ? Buffer.of(below(256)) : Buffer.from(pick(['é', '😀', '𐂀', 'a'])))),
    );
    assert.deepEqual(encodeText(decodeBytes(bytes)), bytes);
  }
});

test('quoted words are split back, by kedge and by the shell', () => {
  const { many, pick } = seeded(2);
  const words = Array.from({ length: 500 }, () =>
    many(6, () => pick([...` '"\\$#a=é\n*`])).join(''),
  );
  const line = words.map(quoteShellWord).join(' ');
  assert.deepEqual(splitShellWords(line), words);
  assert.deepEqual(
    execFileSync('sh', ['-c', `printf '%s\\0' ${line}`], { encoding: 'utf8' })
      .split('\0')
      .slice(0, -1),
    words,
  );
  assert.throws(() => splitShellWords('a "b'), /No closing quotation/);
});

test('values cross to another process as they are', () => {
  const { below, many, pick } = seeded(3);
  const leaves = [
    null,
    true,
    -7,
    2n ** 70n,
    new Float(1),
    new Float(-0),
    new Float(NaN),
    new OctalInt(420),
    '\udce9',
    Buffer.of(0, 255),
  ];
  const make = (depth: number) => {
    const items = depth > 0 ? many(3, () => make(depth - 1)) : [];
    return [
      pick(leaves),
      items,
      tuple(items),
      new Dict(items.map((item, at) => [at % 2 ? -at : `k${at}`, item])),
    ][below(4)];
  };
  for (let round = 0; round < 500; round++) {
    const value = make(3);
    assert.deepEqual(fromWire(toWire({ value })), { value });
  }
});
