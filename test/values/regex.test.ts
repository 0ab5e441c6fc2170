import assert from 'node:assert/strict';
import { test } from 'node:test';
import { matchesGlob } from '../../agent/values/glob.ts';
import { compileRegex, escapeRegex, RegexError } from '../../agent/values/regex/regex.ts';
import { seeded } from '../support/random.ts';

/** A pattern, a text, a replacement, and what Python's `re.sub` makes of them. */
const REPLACEMENTS = [
  ['a$', 'a\na\n', 'x', 'a\nx\n'],
  ['a\\Z', 'a\n', 'x', 'a\n'],
  ['(?m)^.', 'a\rb\nc', 'x', 'x\rb\nx'],
  ['(?m)a$', 'a\r\na\n', 'x', 'a\r\nx\n'],
  ['.', '\r\n😀', 'x', 'x\nx'],
  ['(?s)a.', 'a\n', 'x', 'x'],
  ['\\w+', 'café ٣', 'x', 'x x'],
  ['(?a)\\w+', 'café', 'x', 'xé'],
  ['\\d', '1٣', 'x', 'xx'],
  ['\\s', '\x1c\ufeff', 'x', 'x\ufeff'],
  ['\\bé', 'é aé', 'x', 'x aé'],
  ['[^\\W\\d]', 'a1é-', 'x', 'x1x-'],
  ['[]a-]', 'a]-b', 'x', 'xxxb'],
  ['a{,2}b{|\\-\\ \\#', 'aaab{- #', 'x', 'axx'],
  ['(?x) a \\  b # note\n [ ]', 'a b ', 'x', 'x'],
  ['(?i:a)b', 'Ab AB', 'x', 'x AB'],
  ['(?P<q>["\']).*?(?P=q)', `"a'" 'b'`, '\\g<q>', `" '`],
  ['(a)?b\\1', 'b aba', 'x', 'b x'],
  ['(<)?a(?(1)>|!)', '<a> a! <a!', 'x', 'x x <x'],
  ['(?:(a)|b)+', 'ab', '[\\1]', '[a]'],
  ['(?>a+)a|a++b', 'aa aab', 'x', 'aa x'],
  ['(?<=a)b(?!c)', 'ab abc', 'x', 'ax abc'],
  ['x*', 'axb', '-', '-a--b-'],
  ['|a', 'a', '-', '---'],
  ['', '😀', '-', '-😀-'],
  ['(a)(b)?', 'a', '\\2\\g<1>0\\n\\\\\\.\\101$1', 'a0\n\\\\.A$1'],
];

for (const [pattern, text, replacement, expected] of REPLACEMENTS) {
  test(`replaces ${JSON.stringify(pattern)} as Python does`, () => {
    assert.equal(compileRegex(pattern).replace(text, replacement).text, expected);
  });
}

for (const [pattern, message] of [
  ['(a', /missing \), unterminated subpattern at position 0/],
  ['a)', /unbalanced parenthesis/],
  ['*a', /nothing to repeat/],
  ['a**', /multiple repeat/],
  ['[z-a]', /bad character range z-a/],
  ['\\p{L}', /bad escape \\p/],
  ['(?<n>a)', /unknown extension/],
  ['(?<=a+)b', /fixed-width/],
  ['a(?i)', /global flags not at the start/],
  ['\\1', /invalid group reference 1/],
  ['\\N{DASH}', /not supported/],
]) {
  test(`refuses ${pattern}`, () => assert.throws(() => compileRegex(pattern), message));
}

test('searches, matches, splits and counts', () => {
  const regex = compileRegex('(?P<key>\\w+)(=)?');
  assert.equal(regex.match(' a'), undefined);
  assert.deepEqual(regex.search(' a').named(), new Map([['key', 'a']]));
  assert.equal(compileRegex('a|ab').fullMatch('ab').end, 2);
  assert.deepEqual(regex.split('a= b c', 2), ['', 'a', '=', ' ', 'b', undefined, ' c']);
  assert.deepEqual(
    regex.replace('a b c', (match) => match.text.toUpperCase(), 2),
    { text: 'A B c', count: 2 },
  );
});

test('a long text does not exhaust the stack', () => {
  assert.equal(compileRegex('(?:(a)|b)*').match('ab'.repeat(20_000)).end, 40_000);
});

test("the translation agrees with the matcher that follows Python's rules", () => {
  const { pick, many } = seeded(4);
  const pieces = [
    ...'aab.^$()()|*+?é',
    '\\w',
    '\\W',
    '\\b',
    '\\s',
    '[^a]',
    '[\\D1]',
    '(?:',
    '(?=',
    '(?<!',
    '{1,2}',
    '*?',
  ];
  let compared = 0;
  for (let turn = 0; turn < 2500; turn++) {
    const pattern = many(6, () => pick(pieces)).join('');
    const text = many(6, () => pick('aab é1\n')).join('');
    const spans = (source) =>
      compileRegex(source)
        .findAll(text)
        .map((match) => [match.start, match.end, match.groups()]);
    try {
      // An empty atomic group changes no answer, but JavaScript has none.
      assert.deepEqual(
        spans(pattern),
        spans(`(?:${pattern})(?>)`),
        `${pattern} on ${JSON.stringify(text)}`,
      );
      compared++;
    } catch (error) {
      if (!(error instanceof RegexError)) throw error;
    }
    assert.ok(compileRegex(escapeRegex(pattern)).fullMatch(pattern));
  }
  assert.ok(compared > 500);
});

for (const [pattern, matching, other] of [
  ['*.yml', '.a/b.yml', 'a.yaml'],
  ['web?', 'web😀', 'web'],
  ['[a-c]x', 'bx', 'dx'],
  ['[!a-c]', '^', 'b'],
  ['[]a]', ']', 'b'],
  ['[^a]', '^', 'b'],
  ['a[b*', 'a[bc', 'ab'],
  ['[z-a1]', '1', 'z'],
  ['*a*a*a*a*a*a*a*a*b', 'aaaaaaaab', 'a'.repeat(500)],
]) {
  test(`the glob ${pattern}`, () =>
    assert.deepEqual([matchesGlob(matching, pattern), matchesGlob(other, pattern)], [true, false]));
}

test('names a text that every match holds', () => {
  const required = [
    '^port=\\d+',
    'ab?cd',
    'a\\nbc',
    'ab|cd',
    '(?i)ab',
    '[^a]b',
    '[a-c]',
    '#\\s*Port 22\\r$',
  ].map((pattern) => compileRegex(pattern).requiredText);
  assert.deepEqual(required, ['port=', 'cd', 'bc', '', '', 'b', '', 'Port 22']);
  for (const [pattern, text] of REPLACEMENTS) {
    const regex = compileRegex(pattern);
    for (const match of regex.findAll(text))
      assert.ok(match.group(0).includes(regex.requiredText), pattern);
  }
});
