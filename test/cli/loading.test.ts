// What a plain run and the idle agent read of the bundle. scripts/bundle/on-demand.mjs decides it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import {
  withExportsOnDemand,
  withImportsOnFirstUse,
  withoutFileNames,
} from '../../scripts/bundle/rewrites.mjs';
import { makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';
import { kedge, root, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

/** Prints, as a process ends, the first line of each part that it compiled, and Node's modules. */
const SPY = `
const vm = require('node:vm');
const lines = [];
vm.Script = class extends vm.Script {
  constructor(source, options) {
    super(source, options);
    lines.push(options.lineOffset);
  }
};
process.on('exit', () => {
  const loaded = JSON.stringify({ lines, builtins: process.moduleLoadList });
  require('node:fs').writeFileSync(process.env.LOADED + process.argv[2], loaded);
});`;

const PULL = /^(main|run\w*|yaml|values_yaml)$/;
const AGENT =
  /^(main|run\w*|yaml|values_yaml|cli|cli_commands|converge|core|daemon|drift|fleet|report|state)$/;
const HEAVY_BUILTINS = ['http', 'https', 'tls', 'zlib', 'worker_threads'];

/** @param command the first argument of the process to look at */
function spyOn(command: string) {
  const folder = scratch({ 'spy.cjs': SPY });
  const loaded = () => {
    const { lines, builtins } = JSON.parse(readFileSync(join(folder, command), 'utf8'));
    const [header] = readFileSync(join(root, 'dist/bundle.js'), 'latin1').split('\n', 1);
    const parts = Object.entries<number[]>(JSON.parse(header.slice(2)).parts);
    return {
      parts: parts.filter(([, [, , line]]) => lines.includes(line)).map(([name]) => name),
      heavy: HEAVY_BUILTINS.filter((name) => builtins.includes(`NativeModule ${name}`)),
    };
  };
  return { env: { NODE_OPTIONS: `-r ${folder}/spy.cjs`, LOADED: `${folder}/` }, loaded };
}

function assertWithin({ parts, heavy }: { parts: string[]; heavy: string[] }, allowed: RegExp) {
  assert.ok(parts.includes('main'));
  assert.deepEqual([...parts.filter((name) => !allowed.test(name)), ...heavy], []);
}

test('a settled host loads only the parts that it uses', needs('git'), async (t) => {
  const repository = makeRepository({ 'local.yml': playbook([WRITE('one')]) });
  const host = makeHost({ repo: repository.path });
  const agentSpy = spyOn('agent');
  const agent = host.start(t, agentSpy.env);
  await agent.run(1);
  await agent.stop();
  assertWithin(agentSpy.loaded(), AGENT);

  const pullSpy = spyOn('pull');
  const { status } = await kedge(['pull', '--config', host.config], { env: pullSpy.env });
  assert.equal(status, 0);
  assertWithin(pullSpy.loaded(), PULL);
});

test("a rewrite fails the build where esbuild's output has another form", () => {
  const lazy = 'import_a = require("run#1");';
  assert.match(withImportsOnFirstUse(lazy, true), /^import_a = __onFirstUse\(/);
  for (const rewrite of [
    () => withImportsOnFirstUse('other_a = require("run#1");', true),
    () => withImportsOnFirstUse(`${lazy} import_b = require("run#2"), c = 1;`, false),
    () => withExportsOnDemand('const a = {};\n__export(a, {});', false),
    () => withExportsOnDemand('var a = {};\n__export(a, {});', true),
    () => withoutFileNames('var init_a = __esm(() => {});'),
  ]) {
    assert.throws(rewrite, /no longer fits esbuild's output/);
  }
});
