import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Dict } from '../../agent/values/dict.ts';
import { toWire } from '../../agent/values/wire.ts';
import { loadYaml } from '../../agent/values/yaml/load.ts';
import { packYaml, unpackYaml } from '../../agent/values/yaml/packed.ts';
import { positionOf } from '../../agent/values/yaml/positions.ts';

function placesIn(value) {
  if (!(value instanceof Dict || Array.isArray(value))) return [];
  const members = [...value.entries()].map(([key, member]) => [
    positionOf(value, key),
    placesIn(member),
  ]);
  return [positionOf(value), positionOf(value, 'unknown'), positionOf(value, 99), members];
}

for (const text of [
  '',
  'plain',
  '- name: A\n  file: {mode: 0644, size: 1.0, on_: yes, no_: ~}\n-   [1, [-2, "3"], {}, []]\n',
  '"2": a\n"1": b\n__proto__: {x: "\\ud800 é"}\n',
  'a:\n  <<: {b: 1, c: 2}\n  c: 3\n',
  '{"a": {"b": 1.5}}',
]) {
  test(`${JSON.stringify(text)} comes back with its types, order and positions`, () => {
    const stored = JSON.stringify(packYaml(loadYaml(text, 'first.yml')));
    const unpacked = unpackYaml(JSON.parse(stored), 'other.yml');
    const loaded = loadYaml(text, 'other.yml');
    assert.equal(toWire(unpacked), toWire(loaded));
    assert.deepEqual(placesIn(unpacked), placesIn(loaded));
  });
}

test('what would not come back the same is not packed', () => {
  const rare = [
    '!unsafe x',
    '!vault x',
    '2024-01-01',
    '.inf',
    '.nan',
    '-0.0',
    '9007199254740993',
    '!!binary eA==',
  ];
  for (const text of [...rare, '{1: x}', '[&a [1], *a]', '!!set {x}', '!!pairs [x: 1]'])
    assert.equal(packYaml(loadYaml(`a: ${text}`)), undefined, text);
});
