import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mask } from '../../agent/report/mask.ts';
import { oneLine, printable } from '../../agent/report/text.ts';
import { dumpJson } from '../../agent/values/json.ts';
import { repr } from '../../agent/values/repr.ts';
import { MASK, rememberSecret } from '../../agent/values/secrets.ts';
import { quoteShellWord } from '../../agent/values/shell-words.ts';
import { seeded } from '../support/random.ts';

const URLS = [
  ['https://ada:pw@git.example.com/a@b', `https://${MASK}@git.example.com/a@b`],
  ["cannot reach 'http://token@host:8080/x'", `cannot reach 'http://${MASK}@host:8080/x'`],
  ['postgres://app:p@ss@db/app', `postgres://${MASK}@db/app`],
  ['redis://:pw@cache', `redis://${MASK}@cache`],
  ['postgres://app:p/s?s#@db/app', `postgres://${MASK}@db/app`],
  ['https://ada:/pw@host/a@b', `https://${MASK}@host/a@b`],
  ['https://host:8080/@scope/name', 'https://host:8080/@scope/name'],
  ['https://[::1]/@scope/name', 'https://[::1]/@scope/name'],
  ['ssh://git@host:22/site.git', 'ssh://git@host:22/site.git'],
  ['https://example.com and ada@example.com', 'https://example.com and ada@example.com'],
];
for (const [text, masked] of URLS)
  test(`masks the URL in ${text}`, () => assert.equal(mask(text), masked));

test('six characters are masked, and five are not', () => {
  rememberSecret(['abc12', 'xyz123']);
  assert.equal(mask('abc12 xyz123 xyz123xyz123'), `abc12 ${MASK} ${MASK}${MASK}`);
});

test('secrets that overlap or hold one another leave no part behind', () => {
  rememberSecret(['overlap-one', 'one-and-two', 'overlap']);
  assert.equal(mask('<overlap-one-and-two>'), `<${MASK}>`);
});

test('each line of a secret is masked by itself too', () => {
  rememberSecret('first line\nsecond line\n');
  assert.equal(mask('+second line'), `+${MASK}`);
});

test('a secret is masked wherever its line is folded', () => {
  const words = 'my horse -is a correct staple'.split(' ');
  rememberSecret(words.join(' '));
  const { pick } = seeded(5);
  for (let round = 0; round < 200; round++) {
    const fold = pick(['\n  ', '\n+    ', '\n-  ', '\\n    ']);
    const folded = words.reduce((text, word) => text + pick([' ', fold]) + word);
    const hidden = folded.replace(/.+/g, MASK);
    assert.equal(mask(`a:${fold}${folded}${fold}b`), `a:${fold}${hidden}${fold}b`);
  }
});

test('the fixed parts of a secret that is a template are masked, and so is a secret in markup', () => {
  rememberSecret(['Server={{ name }};Password=hunter2', `<it's&"mine">`]);
  assert.equal(mask('Server=db;Password=hunter2'), `${MASK}db${MASK}`);
  assert.equal(mask('&lt;it&#39;s&amp;&#34;mine&#34;&gt;'), MASK);
});

test('a secret is masked however it is quoted or encoded', () => {
  const { pick, below } = seeded(11);
  const alphabet = [...`abcXYZ019 "'\\/+&=%?~*é€😀\t`];
  const spellings = [
    (text: string) => text,
    (text: string) => JSON.stringify(text),
    (text: string) => JSON.stringify(JSON.stringify(text)),
    (text: string) => dumpJson(text, { ensureAscii: true }),
    (text: string) => repr(text),
    (text: string) => JSON.stringify(repr(text)),
    (text: string) => quoteShellWord(text),
    (text: string) => encodeURIComponent(text),
    (text: string) => new URLSearchParams({ '': text }).toString().slice(1),
    (text: string) => Buffer.from(text).toString('base64'),
    (text: string) => Buffer.from(text).toString('base64url'),
  ];
  for (let round = 0; round < 300; round++) {
    const secret = `s${Array.from({ length: 4 + below(12) }, () => pick(alphabet)).join('')}t`;
    rememberSecret(secret);
    for (const spell of spellings)
      assert.match(mask(spell(secret)), /^["'\\]*\*{8}(["'\\]*|[\w-])$/, spell(secret));
    for (const user of ['a:', 'ab:', 'abc:']) {
      assert.match(
        mask(Buffer.from(`${user}${secret}\n`).toString('base64')),
        /^[^*]{3,6}\*{8}[^*]{0,5}$/,
      );
    }
  }
});

test('text cannot drive a terminal or start a line', () => {
  assert.equal(
    printable('a\x1b[2J\x9b\rb\u202e\udc80 é😀\tc\r\n'),
    'a\\x1b[2J\\x9b\\x0db\\u202e\\udc80 é😀\tc\n',
  );
  assert.equal(oneLine('a\n<2>b\u2028c'), 'a\\n<2>b\\u2028c');
});
