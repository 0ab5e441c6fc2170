import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { withKeys } from '../../agent/cli/install/settings-text.ts';
import { defaultSettings, parseSettings } from '../../agent/settings/settings.ts';
import { root } from '../support/kedge.ts';

const edit = (text: string, keys: object) =>
  withKeys(text, new Map(Object.entries(keys)), '/etc/kedge.yml');
const parse = (text: string) => parseSettings(Buffer.from(text), '/etc/kedge.yml');

const CASES: [string, string, object, string][] = [
  [
    'adds a key after a last line with no end',
    'repo: /a',
    { ref: 'main' },
    'repo: /a\nref: main\n',
  ],
  [
    'takes the place of the example',
    '# Why\n#ref: x\n\n#poll: 1s\n',
    { ref: 'b' },
    '# Why\nref: b\n\n#poll: 1s\n',
  ],
  [
    'quotes what YAML would misread',
    '',
    { ref: '1.10', limit: 'no' },
    "ref: '1.10'\nlimit: 'no'\n",
  ],
  ['takes a dollar sign literally', 'ref: a\n', { ref: 'x$&' }, 'ref: x$&\n'],
  [
    'leaves another spelling of the same value',
    'tags: [a, b] # mine',
    { tags: ['a,b'] },
    'tags: [a, b] # mine',
  ],
  [
    'replaces a whole list, and keeps the comment of the next key',
    'tags:\n- a\n# - b\n\n- c\n\n# Next\nskip_tags: d\n',
    { tags: ['e', 'f'] },
    'tags:\n- e\n- f\n\n# Next\nskip_tags: d\n',
  ],
  [
    'passes over a nested key',
    'extra_vars:\n  ref: a\n"ref": b\n',
    { ref: 'c' },
    'extra_vars:\n  ref: a\nref: c\n',
  ],
];
for (const [name, before, keys, after] of CASES)
  test(name, () => assert.equal(edit(before, keys), after));

test('refuses an edit that would change more than its key', () => {
  for (const text of ['{repo: /a, ref: b}\n', 'ref: &r b\nlimit: *r\n', '  ref: b\n'])
    assert.throws(() => edit(text, { ref: 'c' }), /Cannot set 'ref'/);
});

test('the commented settings set nothing, and their examples are valid and tell the true defaults', () => {
  const template = readFileSync(join(root, 'packaging/kedge.yml'), 'utf8');
  assert.deepEqual(parse(template), {});
  const examples = parse(template.replace(/^#(?=\w)/gm, ''));
  for (const field of ['pollMs', 'converge', 'timeoutMs', 'bootDeadlineMs'])
    assert.deepEqual(examples[field], defaultSettings()[field]);
});
