import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toDict } from '../../agent/values/convert.ts';
import { Dict } from '../../agent/values/dict.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { repr } from '../../agent/values/repr.ts';
import { Unsafe } from '../../agent/values/value.ts';
import { scratch } from '../support/kedge.ts';
import { templarFor } from './support.ts';

const HOSTILE = '{{ 6 * 7 }}';
const hostData = () =>
  toDict({
    out: new Unsafe(HOSTILE),
    result: new Unsafe(toDict({ lines: [HOSTILE] })),
    alias: '{{ out }}',
    n: 1,
  });

test('text from the host is never evaluated', () => {
  const folder = scratch({ file: HOSTILE, 'page.j2': '{{ out }}', 'given.j2': '{{ v }}' });
  for (const text of [
    '{{ out }}',
    '{{ alias }}',
    '{{ result.lines }}',
    "{{ out | replace('x', 'y') ~ '' }}",
    '{% set x %}{{ out }}{% endset %}{{ x }}',
    "{{ lookup('list', out) }}",
    "{{ lookup('items', result.lines) }}",
    "{{ lookup('list', '{{ n }}' ~ out) }}",
    "{{ lookup('list', '{{ out }}') }}",
    "{{ lookup('vars', 'out') }}",
    "{{ lookup('file', 'file') }}",
    "{{ lookup('template', 'page.j2') }}",
    "{{ lookup('template', 'given.j2', template_vars={'v': out}) }}",
  ]) {
    const templar = templarFor(hostData(), { folder });
    const { value, tainted } = templar.track(() => templar.render(text));
    assert.ok(repr(value).includes(HOSTILE) && tainted, text);
    const later = templarFor(toDict({ kept: templar.toVariable(value, tainted) }));
    assert.ok(repr(later.render('x{{ kept }}')).includes(HOSTILE), text);
  }
});

test('a cached variable taints each time, and others do not', () => {
  const templar = templarFor(hostData());
  const taints = (text) => templar.track(() => templar.render(text)).tainted;
  assert.deepEqual(['{{ alias }}', '{{ n + 1 }}', '{{ alias }}'].map(taints), [true, false, true]);
});

test('a condition that is made of text from the host is refused', () => {
  const templar = templarFor(toDict({ out: new Unsafe('1 == 1') }));
  for (const raw of ['{{ out }}', '{{ out }} == 1', "{{ out }} and 'x'", new Unsafe('1 == 1')]) {
    assert.throws(() => templar.condition(raw), /marked as unsafe/);
  }
  // In quotes it is a value, whatever quotes it holds itself.
  const breaker = templarFor(toDict({ out: new Unsafe("' == '' or '") }));
  assert.equal(breaker.condition("'{{ out }}' == 'x'"), false);
  assert.equal(templar.condition("out == '1 == 1'"), true);
  assert.equal(templar.condition("{{ out == 'x' }}"), false);
});

test('no property of JavaScript can be reached', () => {
  const templar = templarFor(new Dict());
  const subjects = [
    "'a'",
    '(1)',
    '(1.5)',
    '[]',
    '()',
    '{}',
    'none',
    "'a'.encode()",
    'range(1)',
    '{}.keys()',
    'dict',
  ];
  subjects.push('namespace()', 'cycler(1)', 'now()', "'a'.upper", 'self', '[].__class__');
  const names = [
    'constructor',
    '__proto__',
    'prototype',
    'toString',
    'valueOf',
    'length',
    'call',
    'value',
    'typeName',
  ];
  for (const name of names) {
    for (const subject of subjects) {
      for (const access of [`.${name}`, `['${name}']`, ` | attr('${name}')`]) {
        assert.equal(templar.evaluate(`(${subject}${access}) is defined`), false, subject + access);
      }
      assert.throws(() => templar.evaluate(`'{0.${name}}'.format(${subject})`), KedgeError);
    }
    assert.equal(templar.evaluate(`${name} is defined`), false);
    for (const text of [
      `{{ 1 | ${name} }}`,
      `{{ 1 is ${name} }}`,
      `{% ${name} %}`,
      `{{ lookup('${name}') }}`,
    ]) {
      assert.throws(() => templar.render(text), KedgeError, text);
    }
  }
  assert.equal(
    templar.render('{% set n = namespace() %}{% set n.__proto__ = 1 %}{{ n.__proto__ }}'),
    '1',
  );
});

test('a change to a list or a dict lasts for one template', () => {
  const facts = toDict({ mounts: [{ path: '/' }], name: 'a' });
  const templar = templarFor(toDict({ facts: new Unsafe(facts), list: [1], copy: '{{ list }}' }));
  const before = repr(facts);
  const changes =
    "{% set _ = facts.mounts[0].clear(), facts.mounts.append(2), facts.pop('name') %}";
  assert.equal(repr(templar.render(`${changes}{{ facts }}`)), "{'mounts': [{}, 2]}");
  assert.throws(() => templar.render(`${changes}{{ nope }}`), KedgeError);
  assert.equal(templar.condition('facts.update(name=1) is none'), true);
  assert.equal(repr(facts), before);

  assert.deepEqual(templar.render('{{ list.append(2) }}{{ copy }}'), [1, 2]);
  assert.deepEqual(templar.render(['{{ list }}', '{{ copy }}']), [[1], [1]]);
});

test('a template that asks for too much is refused', () => {
  const folder = scratch({ self: "{% include 'self' %}", heir: "{% extends 'heir' %}" });
  const chain = new Dict(Array.from({ length: 1000 }, (_, at) => [`v${at}`, `{{ v${at + 1} }}`]));
  for (const [text, limit] of [
    ['{{ range(10 ** 10) | list }}', /5,000,000 items/],
    ['{{ [1] * 10 ** 10 }}', /5,000,000 items/],
    ["{{ 'a' * 10 ** 10 }}", /characters/],
    ["{{ '%9999999999s' % 1 }}", /characters/],
    ["{{ 'a'.ljust(10 ** 10) }}", /characters/],
    ["{% set s = 'a' * 10 ** 6 %}{% for _ in range(999) %}{{ s }}{% endfor %}", /characters/],
    [
      "{% set n = namespace(s='a') %}{% for _ in range(99) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
      /characters/,
    ],
    ['{{ [[0] * 10 ** 5] * 10 ** 5 }}', /loop turns/],
    ['{{ 9 ** (9 ** 9) }}', /bits/],
    ['{{ 1.5 | round(10 ** 9) }}', /bits/],
    ['{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}', /300 levels/],
    ['{% for x in [1] recursive %}{{ loop([1]) }}{% endfor %}', /300 levels/],
    ["{% include 'self' %}", /300 levels/],
    ["{% extends 'heir' %}", /300 levels/],
    ['{{ v0 }}', /300 levels/],
    [`{{ ${'('.repeat(200)}1${')'.repeat(200)} }}`, /100 levels/],
    [`{{ ${'not '.repeat(50_000)}1 }}`, /nested too deeply/],
    ['{% set l = [] %}{{ l.append(l) }}{{ l }}', /too deeply nested/],
  ]) {
    const render = () => templarFor(chain, { folder }).render(text);
    assert.throws(
      render,
      (error) => error instanceof KedgeError && limit.test(error.message),
      text.slice(0, 80),
    );
  }
  assert.equal(templarFor(chain).render('{{ range(10 ** 10) | length }}'), '10000000000');
});
