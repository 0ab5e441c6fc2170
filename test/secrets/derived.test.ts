import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toDict } from '../../agent/values/convert.ts';
import { str } from '../../agent/values/repr.ts';
import { MASK, rememberSecret, withoutSecrets } from '../../agent/values/secrets.ts';
import { seeded } from '../support/random.ts';
import { templarFor } from '../template/support.ts';

function shown(expression: string, secret: string): string {
  rememberSecret(secret);
  const users = [{ name: 'margaret', password: secret }];
  const variables = toDict({ secret, users, dsn: 'mysql://app:in-the-url@database/app' });
  return withoutSecrets(str(templarFor(variables).evaluate(expression)));
}

/** An expression, and what is shown of it. `#` is the mask. */
const CASES = [
  ["{'auth': secret} | to_json | b64encode", '#'],
  ['secret | b64encode | b64encode | urlencode', '#'],
  ["secret | hash('sha256')", '#'],
  ['secret.upper()', '#'],
  ['secret[2:]', '#'],
  ["secret.encode('utf-16').hex()", '#'],
  ["'%.9s' % secret", '#'],
  ["secret | list | reverse | join('.')", '#'],
  ["secret.split('-') | map('upper') | join('_')", '#'],
  ["users | map(attribute='password') | map('b64encode') | map('reverse') | first", '#'],
  ['dsn | b64encode', '#'],
  ["dsn | urlsplit('password')", '#'],
  // What only stands beside a secret stays readable.
  ["dsn | urlsplit('hostname')", 'database'],
  ["users | map(attribute='name') | map('upper') | first", 'MARGARET'],
  ['users | to_json', '[{"name": "margaret", "password": "#"}]'],
  ["('address=somewhere key=' ~ secret[:8]).split(' ') | first", 'address=somewhere'],
  ["('first line\n' ~ secret) | regex_replace('-', '+')", 'first line\n#'],
  ["secret | ternary('present', 'absent')", 'present'],
];
for (const [index, [expression, expected]] of CASES.entries()) {
  test(`shows ${expected} of ${expression}`, () => {
    assert.equal(shown(expression, `hu"n-ter-${index + 10}-two`), expected.replaceAll('#', MASK));
  });
}

test('no chain of encodings shows what it made of a secret', () => {
  const { pick, below } = seeded(3);
  const filters = [
    'b64encode',
    'urlencode',
    'to_json',
    'to_yaml',
    'quote',
    'reverse',
    'upper',
    'e',
    'regex_escape',
  ];
  for (let round = 0; round < 300; round++) {
    const core = `zq${1000 + round}xj`;
    const chain = Array.from({ length: 1 + below(4) }, () => pick(filters)).join(' | ');
    const text = shown(`('a ' ~ secret) | ${chain}`, `${core}"/ '${core}`);
    // Only the quotes, and the part of the text that stood before the secret, are left.
    assert.ok(text.includes(MASK) && text.replace(/\W/g, '').length < 24, `${chain}: ${text}`);
    assert.ok(!text.toLowerCase().includes(core), `${chain}: ${text}`);
  }
});
