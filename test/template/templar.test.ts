import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { filters } from '../../agent/template/registry.ts';
import { parse } from '../../agent/template/syntax/parse.ts';
import { parseSimple } from '../../agent/template/syntax/simple.ts';
import { parseTemplate } from '../../agent/template/syntax/statement-parser.ts';
import { treeOf, usesIn } from '../../agent/template/uses.ts';
import { toDict } from '../../agent/values/convert.ts';
import { Dict } from '../../agent/values/dict.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { OctalInt, Vaulted } from '../../agent/values/value.ts';
import { generate, FILES } from '../../scripts/compare-jinja/generate.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';
import { templarFor } from './support.ts';

const variables = toDict({ port: 80, server: { name: 'a' } });

function renderFile(content, options = {}, settings = {}) {
  const folder = scratch({
    'templates/main.j2': content,
    'templates/part.j2': '\n{% macro m() %}\n{{ 1 / 0 }}{% endmacro %}',
  });
  return templarFor(variables, { folder, settings }).renderFile(
    join(folder, 'templates/main.j2'),
    options,
  );
}

function errorOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  assert.fail('it did not fail');
}

test('a file is text, with its trailing newlines and its odd bytes', () => {
  assert.equal(renderFile('[{{ port }}]\n'), '[80]\n');
  assert.equal(renderFile('{% if port %}\nx{% endif %}\n\n'), 'x\n\n');
  assert.equal(renderFile('{{ "a\\nb" }}'), 'a\nb');
  assert.equal(renderFile('a\r\nb\r\n'), 'a\nb\n');
  assert.equal(renderFile(Buffer.from('\xe9{{ port }}', 'latin1')), '\udce980');
  assert.equal(renderFile(Buffer.from('\ufeff{{ port }}', 'utf16le')), '80');
});

test('settings and the #jinja2 line change the syntax', () => {
  const indented = '  {% if port %}\n  x\n  {%+ endif %}\n.';
  assert.equal(renderFile(indented, { settings: { lstripBlocks: true } }), '  x\n  .');
  assert.equal(renderFile(indented, { settings: { trimBlocks: false } }), '  \n  x\n  \n.');
  assert.equal(renderFile('a\nb\n', { settings: { newlineSequence: '\r\n' } }), 'a\r\nb\r\n');
  assert.equal(
    renderFile('<% if 1 %>{% x %}<% endif %>', { settings: { blockStart: '<%', blockEnd: '%>' } }),
    '{% x %}',
  );
  const header = '#jinja2: variable_start_string: "[%", variable_end_string: "%]"\r\n';
  assert.equal(renderFile(`${header}[% [port][0] %] {{ port }}\n`), '80 {{ port }}\n');
  assert.equal(
    renderFile("#jinja2:line_statement_prefix:'%'\n % for n in [1, 2]:\n{{ n }}\n% endfor\n."),
    '1\n2\n.',
  );
});

test('a file knows about itself', () => {
  assert.equal(
    renderFile('{{ ansible_managed }} {{ template_destpath }}', { destination: '/x' }),
    'Ansible managed /x',
  );
  const managed = renderFile(
    '{{ ansible_managed }}',
    { name: 'm.j2' },
    { DEFAULT_MANAGED_STR: '{file} %Y {{{{ port }}}}' },
  );
  assert.match(managed, /^m\.j2 \d{4} 80$/);
});

test('an error names its file and line, and the likely mend', () => {
  for (const [content, place, hint] of [
    ['a\n{% if port %}\n{{ prot }}{% endif %}', 'main.j2:3', /Did you mean 'port'/],
    ['#jinja2:lstrip_blocks:True\n{{ server.nmae }}', 'main.j2:2', /Did you mean 'name'/],
    ['\n\n{{ port | uper }}', 'main.j2:3', /Did you mean 'upper'/],
    ['{% for x in [] %}\n{% endfro %}', 'main.j2:2', /Did you mean 'endfor'/],
    ['\necho ${#list}', 'main.j2:2', /raw/],
    ['{{ {{ port }} }}', 'main.j2:1', /without braces/],
    ["{% include 'nope' %}", 'main.j2:1', /sought in .*templates/],
    ["{% from 'part.j2' import m %}{{ m() }}", 'part.j2:3', /^$/],
  ]) {
    const error = errorOf(() => renderFile(content));
    assert.equal(`${error.position.file.split('/').at(-1)}:${error.position.line}`, place, content);
    assert.match(error.hint ?? '', hint);
  }
});

test('the template lookup reads a file as data only if it has tags', () => {
  const templar = templarFor(variables, {
    folder: scratch({ plain: '[1]\r\n', tagged: '[{{ port }}]\n' }),
  });
  assert.equal(templar.evaluate("lookup('template', 'plain')"), '[1]\r\n');
  assert.deepEqual(templar.evaluate("lookup('template', 'tagged')"), [80]);
  assert.equal(templar.render("{{ lookup('template', 'tagged', convert_data=false) }}"), '[80]\n');
});

test('an octal mode stays one', () => {
  const mode = new OctalInt(0o644);
  const templar = templarFor(toDict({ mode, item: { mode }, files: '{{ [item] }}' }));
  for (const text of [
    '{{ mode }}',
    '{{ item.mode }}',
    '{{ nope | default(mode) }}',
    '{{ files[0].mode }}',
  ]) {
    assert.equal(templar.render(text), mode, text);
  }
  assert.equal(templar.render('is {{ mode }}'), 'is 420');
});

test('JSON text stays text in a variable that is set from it', () => {
  const first = templarFor(variables);
  const json = first.toVariable(first.render('{{ [port] | to_json }}'), false);
  const later = templarFor(toDict({ json }));
  assert.deepEqual(
    later.track(() => later.render('{{ json }}')),
    { value: '[80]', tainted: false },
  );
  assert.deepEqual(templarFor(toDict({ same: '[80]' })).render('{{ same }}'), [80]);
});

test('variables are rendered when they are read, and dict keys never', () => {
  const templar = templarFor(
    toDict({ bad: '{{ 1 / 0 }}', url: 'x:{{ port }}', port: 1, secret: new Vaulted('cba') }),
  );
  assert.equal(templar.render('{{ url if true else bad | nope }}'), 'x:1');
  assert.equal(templar.with(toDict({ port: 2 })).render('{{ url }}'), 'x:2');
  assert.equal(templar.render('{{ secret }} {{ secret is vault_encrypted }}'), 'abc True');
  assert.deepEqual(templar.render(toDict({ '{{ port }}': '{{ port }}' })).entries(), [
    ['{{ port }}', 1],
  ]);
});

test('plugins are found under a collection, and those of a repository first', () => {
  const templar = templarFor(variables);
  assert.equal(templar.evaluate("'a' | ansible.builtin.upper"), 'A');
  assert.throws(() => templar.evaluate("'a' | some.other.upper"), /No filter named/);
  filters.prefer((name) => (name === 'wordcount' ? () => 'own' : undefined));
  assert.equal(templar.evaluate("'a' | wordcount"), 'own');
});

test('what a template uses can be listed', () => {
  const text =
    "{% include 'a' %}\n{{ q('env', x) | map('trim') | selectattr('b', 'match', 'c') is any }}";
  const uses = usesIn(treeOf(text, 'string', templarFor(variables).scope.site));
  assert.deepEqual(uses.map(({ kind, name, line }) => `${line} ${kind} ${name}`).sort(), [
    '1 template a',
    '2 filter map',
    '2 filter selectattr',
    '2 filter trim',
    '2 lookup env',
    '2 test any',
    '2 test match',
  ]);
});

test('the short cut for plain names gives the tree that the parser does', () => {
  const { pick, many } = seeded(2);
  const pieces = [
    '{{ a }}',
    '{{a.b_1.c}}',
    '{{ none }}',
    '{{ note.if }}',
    '{{ a.0 }}',
    'x',
    ' ',
    '\n',
    '\r',
    '{',
    '}',
    '#',
  ];
  let taken = 0;
  for (let round = 0; round < 1000; round++) {
    const text = many(5, () => pick(pieces)).join('');
    const tree = parseSimple(text, {});
    if (!tree) continue;
    assert.deepEqual(tree, parseTemplate(text, {}), text);
    taken++;
  }
  assert.ok(taken > 300);
});

test('random templates, whole or damaged, parse to plain JSON and render, or are refused in words', () => {
  const { below, pick } = seeded(1);
  const templar = templarFor(new Dict(), { folder: scratch(FILES) });
  let rendered = 0;
  for (const { template } of generate(1, 1500)) {
    const at = below(template.length);
    const damaged =
      template.slice(0, at) +
      pick(['', '{%', '}}', '(', "'", '|', ',', ' is ', '=']) +
      template.slice(at + below(9));
    for (const text of [template, damaged, template.slice(0, at)]) {
      try {
        const tree = parse(text, {});
        assert.deepEqual(JSON.parse(JSON.stringify(tree)), tree);
        templar.render(text);
        rendered++;
      } catch (error) {
        assert.ok(error instanceof KedgeError, `${text}: ${error.stack}`);
      }
    }
  }
  assert.ok(rendered > 300);
});
