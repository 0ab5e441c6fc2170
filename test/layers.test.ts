import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { test } from 'node:test';

const agent = join(__dirname, '../agent');
const LAYERS = [
  ...'cli check daemon plan converge fleet undo drift state core settings source report'.split(' '),
  ...'engine playbook modules facts template python host values'.split(' '),
];

test('every folder of the agent is a layer', () => {
  assert.deepEqual(
    readdirSync(agent).filter((name) => !LAYERS.includes(name)),
    [],
  );
});

test('a layer imports only from those below it', () => {
  const upward = [];
  let imports = 0;
  for (const file of readdirSync(agent, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.ts'),
  )) {
    const source = readFileSync(join(agent, file), 'utf8');
    for (const [, target] of source.matchAll(
      /(?:from |import |import\(|require\()'(\.[^']*\.ts)'/g,
    )) {
      const layer = relative(agent, resolve(agent, dirname(file), target)).split('/')[0];
      imports++;
      if (LAYERS.indexOf(layer) < LAYERS.indexOf(file.split('/')[0]))
        upward.push(`${file} imports ${target}`);
    }
  }
  assert.ok(imports > 0);
  assert.deepEqual(upward, []);
});
