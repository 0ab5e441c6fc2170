import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { build } from 'esbuild';
import { parse } from 'yaml';
import * as core from './core.ts';
import { runHistory } from './history.ts';

const CORE = join(__dirname, '../../agent/core');
const QUICK = 1500;

interface Fault {
  name: string;
  file: string;
  replace: string;
  with: string;
  breaks: string;
}

async function coreWith(fault: Fault): Promise<typeof core> {
  const source = readFileSync(join(CORE, fault.file), 'utf8');
  assert.ok(source.includes(fault.replace), `${fault.file} no longer has: ${fault.replace}`);
  const contents = source.replace(fault.replace, () => fault.with);
  const filter = new RegExp(`/agent/core/${fault.file}$`);
  const { outputFiles } = await build({
    entryPoints: [join(__dirname, 'core.ts')],
    bundle: true,
    write: false,
    format: 'esm',
    plugins: [
      {
        name: 'fault',
        setup: (bundler) => bundler.onLoad({ filter }, () => ({ contents, loader: 'ts' })),
      },
    ],
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

test(`the rules hold in ${QUICK} histories`, () => {
  for (let seed = 1; seed <= QUICK; seed++) assert.equal(runHistory(core, seed)?.story, undefined);
});

for (const fault of parse(readFileSync(join(__dirname, 'faults.yml'), 'utf8')) as Fault[]) {
  test(`the simulation finds it when ${fault.name}`, async () => {
    const faulty = await coreWith(fault);
    // Every fourth history dwells on canaries.
    const stride = fault.breaks === 'canaries' ? 4 : 1;
    const isFound = (at: number) =>
      runHistory(faulty, (at + 1) * stride)?.violation.startsWith(fault.breaks);
    assert.ok([...Array(QUICK).keys()].some(isFound));
  });
}

test('the core has no way to do I/O, or to read a clock', () => {
  const pure =
    /^(\.\/|\.\.\/(values\/(errors|duration)|report\/text|source\/backoff|engine\/run-types)\.ts$)/;
  for (const name of readdirSync(CORE)) {
    const source = readFileSync(join(CORE, name), 'utf8');
    const imports = [...source.matchAll(/^import (?!type )[^;]*? from '(.*)';/gm)].map(
      ([, path]) => path,
    );
    assert.deepEqual([name, ...imports.filter((path) => !pure.test(path))], [name]);
    assert.doesNotMatch(
      source,
      /\b(Date\.now|new Date|Math\.random|process\.|require\(|import\()/,
      name,
    );
  }
});
