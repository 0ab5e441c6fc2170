// How the agent's files may import each other.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

const agent = join(__dirname, '../agent');
const LAYERS = [
  ...'cli check daemon plan converge fleet undo drift state core settings source report'.split(' '),
  ...'engine playbook modules facts template python host values'.split(' '),
];

/** Any other file imports at its top. The build makes those imports load on first use. */
const MAY_REQUIRE = [
  'cli/catalog.generated.ts',
  'cli/entry.ts',
  'host/openpgp/library.ts',
  'modules/catalog.generated.ts',
  'python/sources.ts',
  'settings/cron.ts',
  'template/ansible/index.ts',
  'template/builtins/index.ts',
  'template/lookups/index.ts',
];

const sources = new Map(
  readdirSync(agent, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => [name, readFileSync(join(agent, name), 'utf8')]),
);

const ANY_IMPORT = /(?:from |import |import\(|require\()'(\.[^']*\.ts)'/g;
const RUNTIME_IMPORT =
  /(?:^(?:import|export) (?!type )(?:[^';]* from )?|require\()'(\.[^']*\.ts)'/gm;

function importsOf(file: string, pattern: RegExp): string[] {
  return [...(sources.get(file) ?? '').matchAll(pattern)].map(([, target]) =>
    join(dirname(file), target),
  );
}

/** Each cycle as the files on it. */
function cyclesAmong(files: Iterable<string>, targetsOf: (file: string) => string[]): string[] {
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) {
      cycles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    } else if (!done.has(file)) {
      done.add(file);
      for (const target of targetsOf(file)) visit(target, [...path, file]);
    }
  };
  for (const file of files) visit(file, []);
  return cycles;
}

test('every folder of the agent is a layer', () => {
  assert.deepEqual(readdirSync(agent).sort(), LAYERS.toSorted());
});

test('a layer imports only from those below it', () => {
  const depthOf = (file: string) => LAYERS.indexOf(file.split('/')[0]);
  const imports = [...sources.keys()].flatMap((file) =>
    importsOf(file, ANY_IMPORT).map((target) => ({ file, target })),
  );
  assert.ok(imports.length > sources.size);
  assert.deepEqual(
    imports.filter(({ file, target }) => depthOf(target) < depthOf(file)),
    [],
  );
});

test('no files import each other at run time', () => {
  const targetsOf = (file: string) => importsOf(file, RUNTIME_IMPORT);
  assert.deepEqual(cyclesAmong(sources.keys(), targetsOf), []);

  const withBackEdge = (file: string) =>
    file === 'values/errors.ts' ? ['cli/main.ts'] : targetsOf(file);
  assert.notDeepEqual(cyclesAmong(['cli/main.ts'], withBackEdge), []);
});

test('only the catalogs and a few loaders call require()', () => {
  const callers = [...sources].filter(([, text]) => /(?<![.\w])require\(('|name\))/.test(text));
  assert.deepEqual(callers.map(([file]) => file).sort(), MAY_REQUIRE);
});
