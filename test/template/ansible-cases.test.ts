// Each line of a file in ansible-cases/ is `EXPRESSION ==> REPR`, or `EXPRESSION ==> !! START OF THE ERROR`.
// The values are those that ansible-core 2.14 gives, except in later.txt.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ansibleFilters, ansibleTests } from '../../agent/template/ansible/index.ts';
import { Templar } from '../../agent/template/templar.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { Unsafe } from '../../agent/values/value.ts';
import { root, writeFiles } from '../support/kedge.ts';
import { openSite } from '../support/site.ts';
import { slow } from '../support/needs.ts';

const { cwd, site } = openSite({});
const folder = join(__dirname, 'ansible-cases');

function outcome(expression, variables = {}) {
  const scope = {
    variable: (name) => new Map(Object.entries(variables)).get(name),
    variableNames: () => [],
    searchPath: [cwd],
    site,
  };
  try {
    return new Templar(scope).evaluate(`[(${expression})] | string`).slice(1, -1);
  } catch (error) {
    if (error instanceof KedgeError) return `!! ${error.message}`;
    throw error;
  }
}

for (const file of readdirSync(folder)) {
  test(file, () => {
    for (const line of readFileSync(join(folder, file), 'utf8').match(/^[^#\n].*/gm)) {
      const [expression, expected] = line.split(' ==> ');
      const got = outcome(expression);
      assert.equal(
        `${expression} ==> ${expected.startsWith('!!') ? got.slice(0, expected.length) : got}`,
        line,
      );
    }
  });
}

test('each group lists the plugins that it loads, and the manual names them', () => {
  const manual = readFileSync(join(root, 'docs/filters.md'), 'utf8');
  for (const group of [...ansibleFilters, ...ansibleTests]) {
    assert.deepEqual(Object.keys(group.load()).sort(), group.names.toSorted());
    for (const name of group.names) assert.ok(manual.includes(`\`${name}\``), name);
  }
});

test('no plugin crashes on a value of the wrong kind', slow(), () => {
  const values = [
    'none',
    '-1',
    '1.5',
    "''",
    "'a'",
    "'10.0.0.1/8'",
    '[]',
    '[none, [1]]',
    "{'a': 1}",
    'nope',
  ];
  const uses = [
    ...ansibleFilters.flatMap(({ names }) => names.map((name) => `| ${name}`)),
    ...ansibleTests.flatMap(({ names }) => names.map((name) => `is ${name}`)),
  ];
  // These are slow by design, or ask the name service.
  for (const use of uses.filter((text) => !/password_hash|\| vault|resolvable/.test(text))) {
    for (const value of values) {
      for (const args of ['', ...values.slice(0, 8)])
        assert.doesNotThrow(
          () => outcome(`(${value}) ${use}(${args})`),
          `${value} ${use}(${args})`,
        );
    }
  }
});

test('the filters and tests of paths follow links', () => {
  writeFiles(cwd, {
    'real/a.txt': '$ANSIBLE_VAULT;1.1;AES256\n',
    'real/b.txt': '',
    'real/c.txt/d': '',
  });
  symlinkSync('real/c.txt', join(cwd, 'link'));
  symlinkSync('loop', join(cwd, 'loop'));
  for (const claim of [
    "(dir ~ '/link/../new') | realpath == dir ~ '/real/new'",
    "(dir ~ '/loop') | realpath == dir ~ '/loop'",
    "(dir ~ '/real/*.txt') | fileglob | map('basename') | sort == ['a.txt', 'b.txt']",
    "(dir ~ '/link') is link and (dir ~ '/link') is directory and (dir ~ '/link') is not mount",
    "(dir ~ '/loop') is link_exists and (dir ~ '/loop') is not exists",
    "(dir ~ '/link') is same_file(dir ~ '/real/c.txt')",
    "(dir ~ '/real/a.txt') is vaulted_file and (dir ~ '/real/b.txt') is not vaulted_file",
  ]) {
    assert.equal(outcome(claim, { dir: cwd }), 'True', claim);
  }
});

const XML =
  '<r><p id="1"><name>a</name><n>1</n><t k="v">x</t><t>2</t></p><p><name>{{ 6 * 7 }}</name><n>0</n></p></r>';
const SPEC_VARIABLES = `
vars:
  flat: {id: "{{ item.id.get('id') }}", n: "{{ item.n }}", tags: "{{ item.tags }}"}
  keyed: {key: "{{ item.name }}", values: {busy: "{{ item.n == '1' }}"}}
`;

for (const [rule, expected] of [
  [
    'value: "{{ flat }}", top: p',
    "[{'id': 1, 'n': 1, 'tags': ['x', '2']}, {'id': None, 'n': 0, 'tags': None}]",
  ],
  ['value: "{{ keyed }}", top: .//p', "{'a': {'busy': True}, '{{ 6 * 7 }}': {'busy': False}}"],
  ['value: "{{ keyed }}", top: p, when: item.value.busy', "{'a': {'busy': True}}"],
  ['value: "{{ item.n }}", top: "p[last()]"', '[0]'],
  [`value: "{{ item.n }}", top: "p/t[@k='v']/.."`, '[1]'],
  [`value: "{{ item.n }}", top: "*[name!='a']"`, '[0]'],
]) {
  test(`parse_xml with ${rule}`, () => {
    writeFiles(cwd, {
      'spec.yml': `${SPEC_VARIABLES}keys:\n  k: {${rule}, items: {id: ".[@id]", name: name, n: n, tags: t}}\n`,
    });
    assert.equal(
      outcome('xml | parse_xml(spec)', { xml: new Unsafe(XML), spec: join(cwd, 'spec.yml') }),
      `{'k': ${expected}}`,
    );
  });
}
