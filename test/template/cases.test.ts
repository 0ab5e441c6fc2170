import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { KedgeError, UndefinedError } from '../../agent/values/errors.ts';
import { repr } from '../../agent/values/repr.ts';
import { loadYaml } from '../../agent/values/yaml/load.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { templarFor } from './support.ts';

function load(name) {
  const text = readFileSync(join(__dirname, 'cases', name), 'utf8');
  return { ...parse(text), variables: loadYaml(text).get('variables') };
}

const failsAs = (type, pattern) => (error) =>
  error instanceof type && new RegExp(pattern).test(error.message);

const { variables, files, ...topics } = load('jinja.yml');
for (const [topic, cases] of Object.entries(topics)) {
  test(`as Jinja2: ${topic}`, () => {
    const folder = scratch(files);
    const settings = { DEFAULT_JINJA2_EXTENSIONS: 'jinja2.ext.do, jinja2.ext.loopcontrols' };
    for (const { template, text, error } of cases) {
      writeFiles(folder, { main: template });
      const render = () =>
        templarFor(variables, { folder, settings }).renderFile(join(folder, 'main'));
      if (error) assert.throws(render, failsAs(KedgeError, error), template);
      else assert.equal(render(), text, template);
    }
  });
}

const ansible = load('ansible.yml');
const templar = (settings = {}) => templarFor(ansible.variables, { settings });

for (const typing of ['classic', 'native']) {
  test(`as Ansible: ${typing} typing of results`, () => {
    const settings = { DEFAULT_JINJA2_NATIVE: typing === 'native' };
    const actual = ansible[typing].map(([text]) => [text, repr(templar(settings).render(text))]);
    assert.deepEqual(actual, ansible[typing]);
  });
}

test('as Ansible: undefined values', () => {
  for (const [text, pattern] of ansible.undefined) {
    assert.throws(() => templar().render(text), failsAs(UndefinedError, pattern), text);
  }
});

test('as Ansible: other errors', () => {
  for (const [text, pattern] of ansible.errors) {
    assert.throws(() => templar().render(text), failsAs(KedgeError, pattern), text);
  }
});

test('as Ansible: conditions', () => {
  assert.deepEqual(
    ansible.conditions.map(([raw]) => [raw, templar().condition(raw)]),
    ansible.conditions,
  );
});
