import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CST, Lexer } from 'yaml';
import { repr } from '../../agent/values/repr.ts';
import { loadYaml } from '../../agent/values/yaml/load.ts';
import { takeSimpleLines } from '../../agent/values/yaml/simple-lines.ts';
import { TokenList } from '../../agent/values/yaml/tokens.ts';
import { kedge, scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';

const PIECES = [
  ...'a|b c|/d:e|"x"|"\\""|\'y\'|k: |k: [|k: {|- |---|...|&a|*a|!t|? | # c|, |: '.split('|'),
  ...'[]{},: \'"#\t%\\|-\u00a0\u2028',
];

/** Each token's type, text and column, as the library alone has them. */
function libraryTokens(line: string) {
  const tokens = [];
  let column = 1;
  let isScalar = false;
  for (const source of new Lexer().lex(line)) {
    const type = isScalar ? 'scalar' : CST.tokenType(source);
    isScalar = source === CST.SCALAR;
    if (isScalar || type === 'doc-mode' || source === '') continue;
    if (!['space', 'comment', 'newline'].includes(type)) tokens.push([type, source, column]);
    column += source.length;
  }
  return tokens;
}

test('a simple line has the tokens that the library gives it', () => {
  const { pick, many } = seeded(7);
  let flows = 0;
  for (let round = 0; round < 40_000; round++) {
    const [open, close] = pick([
      ['', ''],
      ['k: [', ']'],
      ['- {', '}'],
    ]);
    const line = `${open}${many(5, () => pick(PIECES)).join('')}${close}\n`;
    const list = new TokenList('f');
    takeSimpleLines(list, line);
    const found = list.tokens.map(({ type, source, column }) => [type, source, column]);
    assert.deepEqual(found, list.lineStart === 0 ? [] : libraryTokens(line), line);
    if (open !== '' && found.length > 5) flows++;
  }
  assert.ok(flows > 500);
});

test('a value may be missing in a flow mapping, on one line or on several', () => {
  for (const text of ['k: {a: , b: 1}\n', 'k: {a: ,\n  b: 1}\n'])
    assert.equal(repr(loadYaml(text)), "{'k': {'a': None, 'b': 1}}");
});

test('only a playbook with a line that is not simple loads the library', async () => {
  const loadsLibrary = async (message: string) => {
    const play = `---\n- hosts: localhost\n  gather_facts: false\n  tasks:\n  - debug: {msg: ${message}}\n`;
    const folder = scratch({ 'site.yml': play });
    const env = { KEDGE_CACHE_DIR: scratch() };
    const { status, output } = await kedge(['apply', join(folder, 'site.yml')], { env });
    assert.equal(status, 0, output);
    return readdirSync(env.KEDGE_CACHE_DIR).some((name) => name.startsWith('code.yaml-'));
  };
  assert.deepEqual([await loadsLibrary('[a, "b"]'), await loadsLibrary('&x a')], [false, true]);
});
