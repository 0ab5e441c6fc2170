import assert from 'node:assert/strict';
import { test } from 'node:test';
import { equals } from '../../agent/values/compare.ts';
import { KedgeError, ParseError } from '../../agent/values/errors.ts';
import { repr } from '../../agent/values/repr.ts';
import { OctalInt, Unsafe, Vaulted } from '../../agent/values/value.ts';
import { dumpYaml } from '../../agent/values/yaml/dump.ts';
import { loadYaml, loadYamlDocuments } from '../../agent/values/yaml/load.ts';
import { positionOf } from '../../agent/values/yaml/positions.ts';
import { seeded } from '../support/random.ts';
import { randomValue } from './random-values.ts';

const READINGS = [
  [
    '[y, n, yes, No, ON, oN, ~, null, nULL, ""]',
    "['y', 'n', True, False, True, 'oN', None, None, 'nULL', '']",
  ],
  [
    '[0644, 08, 0o7, 0x1F, 0b11, 1_000, -010, 1:30, 1:60]',
    "[420, '08', '0o7', 31, 3, 1000, -8, 90, '1:60']",
  ],
  [
    '[1.0, 1., .5, ., 1e3, 1.0e3, 1.0e+3, -.inf, 1:30.5]',
    "[1.0, 1.0, 0.5, '.', '1e3', '1.0e3', 1000.0, -inf, 90.5]",
  ],
  ['a: 123456789012345678901234567890', "{'a': 123456789012345678901234567890}"],
  [
    '[2020-01-02, 2020-1-2, 2020-1-2 3:04:05]',
    "[datetime.date(2020, 1, 2), '2020-1-2', datetime.datetime(2020, 1, 2, 3, 4, 5)]",
  ],
  [
    '[!!str 1, !!int "2", !!float 3, !!binary YWI=, !!set {a}, !!omap [a: 1]]',
    "['1', 2, 3.0, b'ab', {'a'}, [('a', 1)]]",
  ],
  ['{"a": 1e3}', "{'a': 1000.0}"],
  ['2: a\n1: b', "{2: 'a', 1: 'b'}"],
  ['a:\n  !!merge <<: {x: 1}\n  z: 2', "{'a': {'x': 1, 'z': 2}}"],
  [
    '- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {w: 0, <<: [*a, *b], x: 3}',
    "[{'x': 1, 'y': 1}, {'y': 2, 'z': 2}, {'y': 1, 'z': 2, 'x': 3, 'w': 0}]",
  ],
  ['a:\n  b: "one\ntwo"\n  c: [1,\n2]', "{'a': {'b': 'one two', 'c': [1, 2]}}"],
  ['a:\n  b:\n# note\n    one\n  c: 2', "{'a': {'b': 'one', 'c': 2}}"],
  [
    'a:\n- b: 1\n  c:\n  -\n  - - 2\nd: x\n  y\n\n  z',
    "{'a': [{'b': 1, 'c': [None, [2]]}], 'd': 'x y\\nz'}",
  ],
  [
    'a: |\n  x\n\n   y\n\nb: >-\n  x\n  y\n\n  z\nc: |+\n  x\n\nd: |1\n  x',
    "{'a': 'x\\n\\n y\\n', 'b': 'x y\\nz', 'c': 'x\\n\\n', 'd': ' x'}",
  ],
  ["a: \"\\x41\\u00e9\\\n\n  b\"\nc: 'it''s'", `{'a': 'Aé\\nb', 'c': "it's"}`],
  ['? a\n: 1\n&k b: 2\nc: *k', "{'a': 1, 'b': 2, 'c': 'b'}"],
  ['\ufeffa:\t1\r\nb: |\r\n  x\r\n', "{'a': 1, 'b': 'x\\n'}"],
  ['%YAML 1.1\n--- # note\na: b#c\n...\n', "{'a': 'b#c'}"],
  ['# nothing', 'None'],
];

for (const [text, expected] of READINGS) {
  test(`reads ${JSON.stringify(text)}`, () => assert.equal(repr(loadYaml(text)), expected));
}

const FAULTS = [
  ['a: 1\nb: {{ x }}', 2, 4, /Quote a value that starts with/],
  ['a:\n  - {{ x }}/y', 2, 5, /Quote a value that starts with/],
  ['a: {{ x | f("y") }}', 1, 4, /Quote a value that starts with/],
  ['a: b: c', 1, 4, /colon and a space inside a value/],
  ['a: 1\n  b: 2', 2, 4, /Check the indentation/],
  ['a:\n    b: 1\n  c: 2', 3, 3, /Check the indentation/],
  ['a: 1\nb\nc: 2', 2, 1, /colon and a space after the key/],
  ['a:\n\tb: 1', 2, 1, /spaces only/],
  ['a: "x" y', 1, 8, /must end with it/],
  ['a: "x\nb: 1', 1, 4, /Add the closing "/],
  ['a: "\\d"', 1, 4, /single quotes/],
  ['a: [1, 2\nb: 3\nc: 4', 3, 2, /may lack its '\]'/],
  ['a: *.conf', 1, 4, /Put quotes/],
  ['a: @b', 1, 4, /Put quotes/],
  ['a: !important', 1, 4, /read as a tag/],
  ['a: 2020-13-01', 1, 4, /Put quotes/],
  ['a: 1\n---\nb: 2', 2, 1, /Remove this/],
  ['a: \x1b[0m', 1, 4, /u001b/],
];

for (const [text, line, column, hint] of FAULTS) {
  test(`refuses ${JSON.stringify(text)} with its place and a mend`, () => {
    assert.throws(() => loadYaml(text, 'site.yml'), {
      position: { file: 'site.yml', line, column },
      hint,
      exitCode: 4,
    });
  });
}

test("keeps what Ansible's tags and octal numbers mean", () => {
  const loaded = loadYaml('- 0644\n- !unsafe "{{ a }}"\n- !unsafe [1]\n- !vault |\n  text\n');
  assert.deepEqual(loaded, [
    new OctalInt(0o644),
    new Unsafe('{{ a }}'),
    new Unsafe([1]),
    new Vaulted('text\n'),
  ]);
  assert.deepEqual(loadYaml('[{"__ansible_unsafe": "a"}, {"__ansible_vault": "b"}]'), [
    new Unsafe('a'),
    new Vaulted('b'),
  ]);
});

test('what is merged from an unsafe mapping stays unsafe', () => {
  assert.deepEqual(
    loadYaml('a: &a !unsafe {x: "{{ y }}"}\nb: {<<: *a}').get('b').get('x'),
    new Unsafe('{{ y }}'),
  );
});

test('warns of a duplicate key, but not of one that overrides a merge', () => {
  const warnings = [];
  const loaded = loadYaml('<<: {b: 0}\na: 1\nb: 2\na: 3', 'f.yml', {
    warn: (message) => warnings.push(message),
  });
  assert.equal(repr(loaded), "{'b': 2, 'a': 3}");
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /f\.yml, line 1, column 1, found a duplicate dict key \(a\)/);
  assert.throws(() => loadYaml('a: 1\na: 2', 'f.yml', { duplicateKeys: 'error' }), ParseError);
});

test('knows the places of collections, keys and items', () => {
  const tasks = loadYaml('# top\n- name: |\n    a\n  copy:\n    dest: b\n- ping\n', 'f.yml');
  assert.deepEqual(positionOf(tasks[0]), { file: 'f.yml', line: 2, column: 3 });
  assert.deepEqual(positionOf(tasks[0].get('copy'), 'dest'), { file: 'f.yml', line: 5, column: 5 });
  assert.deepEqual(positionOf(tasks, 1), { file: 'f.yml', line: 6, column: 3 });
});

test('reads several documents', () => {
  assert.equal(repr(loadYamlDocuments('a\n---\n---\n- b\n')), "['a', None, ['b']]");
});

test('refuses deep nesting and aliases that multiply', () => {
  assert.throws(() => loadYaml('['.repeat(5000)), /nested more than/);
  assert.throws(() => loadYaml('- '.repeat(5000)), /nested more than/);
  const levels = Array.from({ length: 30 }, (_, at) => `- &a${at + 1} [*a${at}, *a${at}, *a${at}]`);
  assert.throws(() => loadYaml(['- &a0 x', ...levels].join('\n')), /aliases expand/);
});

test('reads back whatever it writes', () => {
  const random = seeded(1);
  for (let turn = 0; turn < 1500; turn++) {
    const value = randomValue(random);
    const text = dumpYaml(value, {
      indent: random.pick([2, 4]),
      width: random.pick([20, 80]),
      flowStyle: random.pick([true, false, null]),
      scalarStyle: random.pick(['', '', '"', "'", '|', '>']),
    });
    assert.ok(equals(loadYaml(text, 'f', { standard: true }), value), `${repr(value)}\n${text}`);
  }
});

test('any text gives a value or an error with a line', () => {
  const { pick, many } = seeded(2);
  const pieces = [
    ...'a1"\'[]{},#|>&*!?:-\\\t\n\n  ',
    ': ',
    '- ',
    '<<: ',
    '!!int ',
    '!!omap ',
    '&a ',
    '*a',
    '---\n',
    '0x_',
  ];
  for (let turn = 0; turn < 5000; turn++) {
    const text = many(12, () => pick(pieces)).join('');
    try {
      loadYaml(text);
    } catch (error) {
      assert.ok(
        error instanceof KedgeError && error.position?.line,
        `${JSON.stringify(text)}: ${String(error)}`,
      );
    }
  }
});
