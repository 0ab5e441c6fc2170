import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Origin } from '../../agent/template/uses.ts';
import { versionDependence, type Surroundings } from '../../agent/template/version-dependence.ts';
import { toDict } from '../../agent/values/convert.ts';
import { templarFor } from '../template/support.ts';

const VARIABLES = toDict({
  base: 80,
  name: 'web',
  site: { replicas: 1, name: 'a' },
  port: '{{ base + 1 }}',
  circle: '{{ circle }}',
  reply: '{{ status.stdout }}',
  backup: { keep: 30, token: '{{ elsewhere }}', host: '{{ ansible_host }}' },
  ansible_managed: 'Ours',
});
const FILE = { file: 'a.j2' };

/** A template, where it stands, and what the reason must say. Without that, there must be none. */
const CASES: [string, Surroundings['place'] | 'item' | Origin, RegExp?][] = [
  ['{{ c.rc }}', 'fact', /a number from 2.19/],
  ['{{ base + 100 }}', 'variable', /a number/],
  ['{{ site.replicas }}', 'variable', /a number/],
  ['{{ port }}', 'variable', /a number/],
  ['{{ x | default(4) }}', 'variable', /a number/],
  ['backup.keep | default(7) == 30', 'expression', /whole variable/],
  ['site.name is defined', 'expression'],
  ['{{ x | default(0o640) }}', 'argument', /octal/],
  ['{{ base }}', 'variable'],
  ['{{ site.name }}', 'variable'],
  ['{{ circle }}', 'variable'],
  ["{{ '-' * base }}", 'variable'],
  ['{{ (base + 1) | string }}', 'variable'],
  ['{{ base + 1 }}', 'argument'],
  ['port {{ base + 1 }}', 'variable'],
  ["{{ name | regex_search('[0-9]+') }}", 'fact', /None/],
  ["{{ name | regex_search('[0-9]+') | default('', true) }}", 'fact'],
  ['{% if x %}a{% endif %}', 'variable', /None/],
  ['{% if x %}a{% else %}b{% endif %}', 'variable'],
  ["{{ x | ternary('yes', 'no') }}", 'fact', /set_fact keeps/],
  ["{{ x | ternary('yes', 'no') }}", 'variable'],
  ["{{ '{{' }} .State }}", 'fact', /braces/],
  ['{\n  "driver": "{{ name }}"\n}\n', 'argument', /stays text/],
  ['[{% for x in y %}"{{ x }}",{% endfor %}]', 'variable', /stays text/],
  ['[{{ name }}]', 'argument'],
  ['{{ x | default(omit) }}', 'item', /leaves its list/],
  ['{{ x | default(omit) }}', 'argument'],
  ['{{ a | union(b) }}', 'argument', /order/],
  ['{{ a | union(b) | list | sort }}', 'argument'],
  ['x in a | union(b)', 'expression'],
  ["x | type_debug == 'str'", 'expression', /type_debug/],
  ['(reply | from_json).up', 'expression', /JSON/],
  ['(status.stdout | from_json).up', 'expression'],
  ['# {{ ansible_managed }}', FILE, /ansible_managed/],
  ['pairs = {{ a | zip(b) | list }}', FILE, /tuples/],
  ['{% for a, b in c | dictsort %}{{ a }}={{ port }}{% endfor %}', FILE],
];

test('templates whose result depends on the version are told from those whose result does not', () => {
  const { site } = templarFor(VARIABLES).scope;
  const valuesOf = (name: string) => (VARIABLES.has(name) ? [VARIABLES.get(name)] : []);
  for (const [source, where, wanted] of CASES) {
    const origin = where === 'expression' || where === FILE ? (where as Origin) : 'string';
    const place = (where === 'item' ? 'argument' : where) as Surroundings['place'];
    const found = versionDependence(source, origin, site, {
      place,
      isListItem: where === 'item',
      valuesOf,
    });
    assert.equal(found.length, wanted ? 1 : 0, source);
    if (wanted) assert.match(found[0].reason, wanted, source);
  }
});
