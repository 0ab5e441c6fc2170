import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Fingerprints } from '../../agent/engine/secrets/fingerprints.ts';
import { PastSecrets } from '../../agent/engine/secrets/past-secrets.ts';
import { rememberSecret } from '../../agent/values/secrets.ts';
import { secrets } from '../../agent/values/secrets/known.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';

const DAY_MS = 86_400_000;
const newFile = (): string => join(scratch(), 'fingerprints.jsonl');
const finds = (file: string, text: string): boolean =>
  new PastSecrets(file).spansIn(`<${text}>`).length > 0;

/** As a run that meets these secrets and no others. */
function runWith(file: string, ...met: string[]): void {
  secrets.all.clear();
  rememberSecret(met);
  new PastSecrets(file).save();
}

test('fingerprints find each secret exactly where it is', () => {
  const { pick, below } = seeded(7);
  const textOf = (length: number): string =>
    Array.from({ length }, () => pick([...'ab é\n€'])).join('');
  for (let round = 0; round < 100; round++) {
    const fingerprints = new Fingerprints(`key ${round}`);
    const hidden = Array.from({ length: 4 }, () => textOf(6 + below(60)));
    for (const secret of hidden) fingerprints.add(fingerprints.fingerprintOf(secret));
    const text = hidden
      .map((secret) => textOf(below(3) * 20) + pick([secret, secret.slice(0, -1)]))
      .join('');
    const expected = hidden.flatMap((secret) =>
      [...Array(text.length).keys()]
        .filter((at) => text.startsWith(secret, at))
        .map((at) => `${at}+${secret.length}`),
    );
    const found = fingerprints.spansIn(text).map(({ start, end }) => `${start}+${end - start}`);
    assert.deepEqual(new Set(found), new Set(expected));
  }
});

test('a later run finds a secret and its spellings, in a private file that holds neither', () => {
  const file = newFile();
  runWith(file, 'old "secret"');
  runWith(file, 'new-secret');
  const stored = readFileSync(file, 'utf8');
  for (const text of ['old "secret"', 'old \\"secret\\"', btoa('old "secret"'), 'new-secret']) {
    assert.ok(finds(file, text) && !stored.includes(text), text);
  }
  assert.deepEqual([finds(file, 'no-secret'), statSync(file).mode & 0o777], [false, 0o600]);
  runWith(file, 'new-secret');
  assert.equal(readFileSync(file, 'utf8'), stored);
});

test('a file that is cut short, spoilt or unwritable loses no more than it must', () => {
  const file = newFile();
  runWith(file, 'first-secret');
  appendFileSync(file, 'null\n{"day":1,"digest":"x","spellings":[null]}\n{"day":');
  assert.ok(new PastSecrets(file).isDamaged);
  runWith(file);
  assert.ok(!new PastSecrets(file).isDamaged);
  runWith(file, 'second-secret');
  assert.ok(finds(file, 'first-secret') && finds(file, 'second-secret'));
  for (const content of ['', '\0\0', '{"version":2,"key":"k"}\n']) {
    writeFileSync(file, content);
    runWith(file, 'third-secret');
    assert.ok(finds(file, 'third-secret'));
  }
  runWith(join(file, 'below'), 'fourth-secret');
});

test('a secret that is long out of use is forgotten, and the file is bounded', (t) => {
  const file = newFile();
  const start = Date.now();
  runWith(file, 'retired-secret', 'lasting-secret');
  t.mock.method(Date, 'now', () => start + 200 * DAY_MS);
  assert.ok(finds(file, 'retired-secret'));
  runWith(file, 'lasting-secret');
  assert.deepEqual([finds(file, 'retired-secret'), finds(file, 'lasting-secret')], [false, true]);
  const filler = {
    day: Math.floor(Date.now() / DAY_MS),
    spellings: Array.from({ length: 1000 }, () => [6, 1, 'x']),
  };
  for (let at = 0; at < 50; at++)
    appendFileSync(file, `${JSON.stringify({ ...filler, digest: `${at}` })}\n`);
  const { size } = statSync(file);
  runWith(file, 'newest-secret');
  assert.ok(finds(file, 'newest-secret') && statSync(file).size < size * 0.6);
});
