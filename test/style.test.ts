// The rules of style that neither the formatter nor the linter holds.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

const root = join(__dirname, '..');

function sourcesIn(folder: string) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.generated)\.(ts|mjs)$/.test(name) && !/^out\/|fixtures\//.test(name))
    .map((name) => ({
      file: join(folder, name),
      text: readFileSync(join(root, folder, name), 'utf8'),
    }));
}

const agent = sourcesIn('agent');
const all = [...agent, ...['bench', 'packaging', 'scripts', 'test'].flatMap(sourcesIn)];

test('under 1% of lines pass 100 columns', () => {
  for (const sources of [agent, all]) {
    const lines = sources.flatMap(({ text }) => text.split('\n'));
    const long = lines.filter((line) => line.length > 100);
    assert.ok(long.length < lines.length / 100, `${long.length} of ${lines.length} lines are long`);
  }
});

/** A list that is written out only to be taken apart again. One with a spread is a real list. */
const TUPLE_ASSIGNMENT =
  /(?:^ *|\b(?:const|let) |\) )\[(?:(?!\.\.\.)[^;[\]{}()]|\[[\w .-]*\])*\](?:: [^=;]+)? =\s+(?:[^;?=()[\]]+\?\s+)?\[(?!\s*\.\.\.)[^;]*\];$/gm;

test('variables are assigned one at a time, and not through a tuple', () => {
  const found = (text: string) => text.match(TUPLE_ASSIGNMENT) ?? [];
  const pair = '[a, b]';
  for (const trick of [`${pair} = [1, 2];`, `const ${pair} =\n  x ? [1, 2] : [2, 1];`]) {
    assert.equal(found(trick).length, 1, trick);
  }
  assert.deepEqual(
    all.flatMap(({ file, text }) => found(text).map((trick) => `${file}: ${trick}`)),
    [],
  );
});
