// The editors' pure functions: examples as data, then properties over random files.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { editBlock } from '../../agent/modules/files/support/edit-block.ts';
import { saveEdit } from '../../agent/modules/files/support/edit-file.ts';
import { editIni } from '../../agent/modules/files/support/edit-ini.ts';
import { putLine, removeLines } from '../../agent/modules/files/support/edit-line.ts';
import { replaceMatches } from '../../agent/modules/files/support/edit-matches.ts';
import { Task } from '../../agent/modules/kit/task.ts';
import { TextFile } from '../../agent/modules/kit/text-file.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';

const MARKERS = { marker: '<{mark}>', marker_begin: 'B', marker_end: 'E' };
const editors = {
  line: (text, request) => putLine(new TextFile(text), request).content,
  remove: (text, request) => removeLines(new TextFile(text), request).content,
  block: (text, request) => editBlock(new TextFile(text), { ...MARKERS, ...request }),
  replace: (text, request) => replaceMatches(text, { replace: '', ...request })?.text,
  ini: (text, request) =>
    editIni(new TextFile(text), {
      state: 'present',
      exclusive: true,
      values: [],
      section: 's',
      ...request,
    }).content,
};

const X = { option: 'x', values: ['2'] };

const examples = {
  line: [
    ['a', { line: 'b' }, 'a\nb\n'],
    ['a', { line: 'a' }, 'a'],
    ['a\na\nz\n', { line: 'b', insertafter: '^a' }, 'a\na\nb\nz\n'],
    ['a\na\n', { line: 'b', insertafter: '^a', firstmatch: true }, 'a\nb\na\n'],
    ['a\nz\n', { line: 'b', insertbefore: 'z' }, 'a\nb\nz\n'],
    ['a\n', { line: 'b', insertbefore: 'nowhere' }, 'a\nb\n'],
    ['\ufeffa\r\n', { line: 'b', insertbefore: 'BOF' }, '\ufeffb\r\na\r\n'],
    ['a.b\naxb\n', { line: 'c', search_string: 'a.b' }, 'c\naxb\n'],
    [
      'k=1\r\n',
      { line: 'k=\\g<v> # set', regexp: '^k=(?P<v>\\d+)$', backrefs: true },
      'k=1 # set\r\n',
    ],
    ['a\n', { line: 'b', regexp: 'z', backrefs: true }, 'a\n'],
    ['a\n', { line: 'b\n' }, 'a\nb\n'],
    ['a=0\n', { line: '# why\na=1', regexp: '^a=' }, '# why\na=1\n'],
    ['a\r\n', { line: 'b\r' }, 'a\r\nb\r\n'],
  ],
  remove: [
    ['a\r\nb\na', { line: 'a' }, 'b\n'],
    ['a\nb\nc\na\n', { line: 'a\nb\n' }, 'c\na\n'],
    ['a\r\n\r\nb', { regexp: '^$' }, 'a\r\nb'],
  ],
  block: [
    ['a', { block: 'x' }, 'a\n<B>\nx\n<E>\n'],
    ['a\r\n<B>\r\nold\r\n<E>\r\nz', { block: 'x\ny\n' }, 'a\r\n<B>\r\nx\r\ny\r\n<E>\r\nz'],
    ['a\nb\nc\n', { block: 'x', insertafter: '(?m)^a\\nb$' }, 'a\nb\n<B>\nx\n<E>\nc\n'],
    [
      'a\nb\n',
      { block: 'x', insertbefore: 'b', prepend_newline: true, append_newline: true },
      'a\n\n<B>\nx\n<E>\n\nb\n',
    ],
    ['keep\n<E>\n', { block: 'x', insertbefore: 'BOF' }, '<B>\nx\n<E>\nkeep\n<E>\n'],
    ['<B>\nkeep\n', { block: 'x' }, '<B>\nkeep\n<B>\nx\n<E>\n'],
    ['<B> \nold\n<E>\t\n', { block: 'x' }, '<B>\nx\n<E>\n'],
    ['#\nold\n#\n', { block: 'x', marker: '#' }, '#\nx\n#\n'],
    ['', { block: 'x', marker: '#\n# {mark}' }, '#\n# B\nx\n#\n# E\n'],
    ['<B>\n1\n<E>\nkeep\n<B>\n2\n<E>\n', { block: '' }, 'keep\n'],
  ],
  replace: [
    ['a=1\r\nb=2\n', { regexp: '=.*$', replace: '=0' }, 'a=0\r\nb=0\n'],
    ['a\r\nb\r\n', { regexp: '^a$', replace: 'x\\ny' }, 'x\r\ny\r\nb\r\n'],
    ['a\r\nb\r\n', { regexp: '\\r$' }, 'a\nb\n'],
    ['\ufeffa\n', { regexp: '^a', replace: 'b' }, '\ufeffb\n'],
    ['a|a|a', { regexp: 'a', replace: 'b', before: '\\|' }, 'b|b|a'],
    ['a|a|a', { regexp: 'a', replace: 'b', after: '\\|' }, 'a|b|b'],
  ],
  ini: [
    ['[s]\n#x = 0\nx=1\nx = 2\ny\n', { option: 'x', values: ['2'] }, '[s]\n#x = 0\nx = 2\ny\n'],
    ['[s]\ny\n\n# c\n[t]\n', { option: 'x', values: ['2'] }, '[s]\ny\nx = 2\n\n# c\n[t]\n'],
    ['[s]\r\n;x = 1\r\n', { option: 'x', values: ['2'], no_extra_spaces: true }, '[s]\r\nx=2\r\n'],
    [
      '[s]\n;x = 1\n',
      { option: 'x', values: ['2'], modify_inactive_option: false },
      '[s]\nx = 2\n;x = 1\n',
    ],
    ['[s]\nx=1\n', { option: 'x', values: ['1'], ignore_spaces: true }, '[s]\nx=1\n'],
    ['[s]\nx = 1\n', { option: 'x', values: ['2'], exclusive: false }, '[s]\nx = 1\nx = 2\n'],
    ['[s]\nxy = 1\n', { option: 'x' }, '[s]\nxy = 1\nx\n'],
    ['; top\n[s]\n', { section: undefined, option: 'g', values: ['1'] }, 'g = 1\n; top\n[s]\n'],
    ['', { section: undefined, option: 'g', values: ['1'] }, 'g = 1\n\n'],
    [
      '[s]\nx = 1\nx = 2\n',
      { option: 'x', values: ['2'], state: 'absent', exclusive: false },
      '[s]\nx = 1\n',
    ],
    ['\ufeff[s]\nx = 1\n[t]\ny = 1', { state: 'absent' }, '\ufeff[t]\ny = 1'],
    ['[s]\nx = a\n  b\ny = 1\n', { option: 'x', values: ['a\n  b'] }, '[s]\nx = a\n  b\ny = 1\n'],
    // Comments
    ['[s]\n; x\n;   Default: 1\nx = 2\n', X, '[s]\n; x\n;   Default: 1\nx = 2\n'],
    ['[s]\n; x\n;x: why\n;x = 0\n;x = 1\n', X, '[s]\n; x\n;x: why\nx = 2\n;x = 1\n'],
    ['[s]\n;x = 2\nx = 1\n', X, '[s]\n;x = 2\nx = 2\n'],
    ['[s]\n#x\n', { option: 'x' }, '[s]\nx\n'],
    ['[s]\nx = 1\n\n# of t\n[t]\n', { state: 'absent' }, '# of t\n[t]\n'],
    // Indentation
    ['[s]\n  x = 1\n\n  [t]\n  x = 1\n', X, '[s]\n  x = 2\n\n  [t]\n  x = 1\n'],
    ['[t]\nx = 1\n  [s] ; why\n  y = 1\n', X, '[t]\nx = 1\n  [s] ; why\n  y = 1\n  x = 2\n'],
    ['[s]\nx = 1\n   guest ok = yes\n   bare\n', X, '[s]\nx = 2\n   guest ok = yes\n   bare\n'],
    ['[s]\nx =\n\ty = 1\n[t]\n\tz = 1\n', X, '[s]\nx = 2\n\ty = 1\n[t]\n\tz = 1\n'],
    ['[s]\n;x = 1\n\ty = 1\n', X, '[s]\n\tx = 2\n\ty = 1\n'],
    // Values of several lines
    ['[s]\nx = 2\n    /b\n# c\n\n    /c\ny = 1\n', X, '[s]\nx = 2\n# c\n\ny = 1\n'],
    ['[s]\nx = a[n=1]\n    mail[to=root]\n    b>=1\ny = 1\n', X, '[s]\nx = 2\ny = 1\n'],
    ['[s]\nx =\n  A = 1\n  B = 2\ny = 1\n', { ...X, state: 'absent' }, '[s]\ny = 1\n'],
    ['[s]\nenv =\n  x = 1\n', X, '[s]\nenv =\n  x = 1\nx = 2\n'],
    ['[s]\nx = A=1,\n  B=2\n', X, '[s]\nx = 2\n'],
    ['[s]\nx = [\n  [1, 2]\n  ]\ny = 1\n', X, '[s]\nx = 2\ny = 1\n'],
    ['[s]\nx=/bin/a \\\nB=1 \\\n--c\ny=1\n', X, '[s]\nx = 2\ny=1\n'],
    ['[s]\nx = C:\\a\\\ny = 1\n', X, '[s]\nx = 2\ny = 1\n'],
    ['[s]\nx = a\n  b\n  c\n', { option: 'x', values: ['a\n  b'] }, '[s]\nx = a\n  b\n'],
    ['[s]\nx: 1\nx:y = 1\n', X, '[s]\nx = 2\nx:y = 1\n'],
    // Sections that come twice
    ['[s]\nx = 2\n[t]\nx = 1\n[s]\nx = 1\n', X, '[s]\nx = 2\n[t]\nx = 1\n[s]\n'],
    ['[s]\ny = 1\n[s]\nx = 1\n', X, '[s]\ny = 1\n[s]\nx = 2\n'],
    ['[Peer]\nx = 1\n[Peer]\nx = 1\n', { ...X, section: 'Peer' }, '[Peer]\nx = 2\n[Peer]\nx = 1\n'],
  ],
};

for (const [name, rows] of Object.entries(examples)) {
  describe(`${name} examples`, () => {
    for (const [before, request, after] of rows) {
      test(JSON.stringify([before, request]), () => {
        assert.equal(editors[name](before, request), after);
        if (!request.before && !request.after)
          assert.equal(editors[name](after, request), after, 'it settles');
      });
    }
  });
}

const LINES = [
  '',
  ' ',
  'a',
  'b',
  '# caf\udce9',
  '[s]',
  '[t]',
  'k = 1',
  'k=2',
  '#k = 3',
  'x\fy',
  '<B>',
  '<E>',
];

function forRandomFiles(check) {
  for (let seed = 1; seed <= 1500; seed++) {
    const random = seeded(seed);
    const endings = random.pick([['\n'], ['\r\n'], ['\n', '\r\n']]);
    const body = random.many(8, () => random.pick(LINES) + random.pick(endings)).join('');
    const text = random.pick(['', '', '\ufeff']) + body + random.pick(['', '', 'last']);
    check(text, random, `seed ${seed}: ${JSON.stringify(text)}`);
  }
}

/** The lines with their endings. Only the last may gain one. */
const rawLines = (text) =>
  text
    .replace(/^\ufeff/, '')
    .match(/[^\n]*\n|[^\n]+/g)
    ?.map((line) => line.replace(/^last\r?\n/, 'last')) ?? [];
const apartFrom = (pattern, text) => [
  text.startsWith('\ufeff'),
  rawLines(text).filter((line) => !pattern.test(line)),
];

describe('properties', () => {
  test('a text that is not edited renders as it was', () =>
    forRandomFiles((text, _, shown) =>
      assert.equal(new TextFile(text).render(new TextFile(text).lines), text, shown),
    ));

  test('a line is put once, and every other line keeps its bytes', () =>
    forRandomFiles((text, { pick }, shown) => {
      const place = pick([
        {},
        { insertafter: '^a$' },
        { insertbefore: 'b' },
        { insertbefore: 'BOF' },
      ]);
      const request = {
        line: pick(['k=9', 'k=9\n', 'k=8\nk=9']),
        regexp: pick([undefined, '^k']),
        firstmatch: pick([true, false]),
        ...place,
      };
      const edited = editors.line(text, request);
      assert.ok(new TextFile(edited).lines.includes('k=9'), shown);
      assert.equal(editors.line(edited, request), edited, shown);
      assert.deepEqual(apartFrom(/^k/, edited), apartFrom(/^k/, text), shown);
    }));

  test('removing lines removes those and no others', () =>
    forRandomFiles((text, _, shown) =>
      assert.deepEqual(
        rawLines(editors.remove(text, { regexp: '^k.*\\d$' })),
        apartFrom(/^k/, text)[1],
        shown,
      ),
    ));

  test('a block settles, whatever markers the file or the block holds', () =>
    forRandomFiles((text, { pick, many }, shown) => {
      const block = ['x', ...many(2, () => pick(LINES))].join('\n');
      const request = {
        block,
        insertbefore: pick([undefined, 'BOF', 'a']),
        append_newline: pick([true, false]),
      };
      const edited = editors.block(text, request);
      assert.equal(editors.block(edited, request), edited, shown);
    }));

  test('adding a block and removing it gives the lines back', () =>
    forRandomFiles((text, { pick }, shown) => {
      const request = { marker: '{mark} of mine', insertafter: pick([undefined, 'a']) };
      const restored = editors.block(editors.block(text, { ...request, block: 'x\ny' }), {
        ...request,
        block: '',
      });
      assert.deepEqual(rawLines(restored), rawLines(text), shown);
    }));

  test('a replacement leaves the line endings and the other lines', () =>
    forRandomFiles((text, _, shown) =>
      assert.equal(
        editors.replace(text, { regexp: '^k.*$', replace: 'z' }),
        text.replace(/(?<=^\ufeff?)k[^\r\n]*/gm, 'z'),
        shown,
      ),
    ));

  test('an INI option settles however the file is indented, and the comments stay', () => {
    const texts = [
      '[s]',
      '[t]',
      'k = 1',
      'k =',
      'k = a,',
      'k = a \\',
      'j = 2',
      'j =',
      'word',
      '/path',
      '# note',
      '#k = 3',
      '',
    ];
    for (let seed = 1; seed <= 5000; seed++) {
      const { pick, many } = seeded(seed);
      const text = many(8, () => `${pick(['', '', '  ', '\t'])}${pick(texts)}\n`).join('');
      const values = pick([['1'], ['2', '5'], [''], [], ['a\n  b'], ['\n  A = 1\n  B = 2']]);
      const request = {
        option: 'k',
        values,
        exclusive: pick([true, false]),
        state: pick(['present', 'absent']),
      };
      const edited = editors.ini(text, request);
      const shown = `seed ${seed}: ${JSON.stringify([text, request, edited])}`;
      assert.equal(editors.ini(edited, request), edited, shown);
      assert.equal(edited.split('# note').length, text.split('# note').length, shown);
    }
  });

  test('an INI option settles, and every other line keeps its bytes', () =>
    forRandomFiles((text, { pick }, shown) => {
      const request = {
        section: pick(['s', undefined]),
        option: 'k',
        values: pick([['1'], ['2', '5'], [''], []]),
        exclusive: pick([true, false]),
        state: pick(['present', 'absent']),
      };
      const edited = editors.ini(text, request);
      assert.equal(editors.ini(edited, request), edited, shown);
      if (rawLines(text).length > 0)
        assert.deepEqual(apartFrom(/^#?k|^\[s/, edited), apartFrom(/^#?k|^\[s/, text), shown);
    }));
});

test('an edit with nothing to do leaves alone what another program has written meanwhile', () => {
  const path = `${scratch({ file: 'read\n' })}/file`;
  const task = new Task({ checkMode: false, diffMode: false, env: {} });
  const plan = saveEdit(task, path, { content: 'read\n', message: '' }, {});
  writeFileSync(path, 'newer\n');
  assert.deepEqual([...plan], [{ kind: 'claim', path }]);
});
