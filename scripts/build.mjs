// Builds dist/bundle.js, which is all of kedge, dist/agent.js, and dist/kedge.js, the command that starts either.
import './catalogs.mjs';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, transform } from 'esbuild';
import { licensesOf } from './licenses.mjs';

const root = join(import.meta.dirname, '..');

/** Short names save a twentieth of a run. A profile or a stack trace wants the real ones. */
const isReadable = process.argv.includes('--readable');

const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  preserveSymlinks: true,
  write: false,
  logLevel: 'warning',
};

/** A kedge that is running from this folder never sees half a file. */
function publish(name, text, mode = 0o644) {
  const path = join(root, 'dist', name);
  writeFileSync(`${path}.${process.pid}`, text, { mode });
  renameSync(`${path}.${process.pid}`, path);
}

/**
 * This is a step of its own because a minifying build wraps each module in an arrow function, which V8 parses in full
 * even if it never runs. The plain build makes it a method, named after its file, which V8 skims.
 */
async function minify(text) {
  const unnamed = text.replace(/(=__(?:esm|commonJS)\(\{)"[^"]*"/g, '$1_');
  return (await transform(unnamed, { format: 'cjs', target: COMMON.target, minify: true, lineLimit: 200 })).code;
}

/** Builds one of the scripts that the entry can run. */
async function buildScript(name, plugins = []) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ['agent/cli/main.ts'],
    loader: { '.py': 'text' },
    // The entry compiles it as a plain script, in which import() has no loader.
    supported: { 'dynamic-import': false },
    minifyWhitespace: !isReadable,
    legalComments: 'none',
    metafile: true,
    plugins,
  });
  const body = isReadable ? outputFiles[0].text : await minify(outputFiles[0].text);
  // The entry reads it as Latin-1, which is quickest. esbuild escapes all else, except in regular expressions.
  const code = `(function (require, module, __filename, __dirname, __build) {\n${body}})\n`.replace(
    /[^\0-\x7f]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  publish(name, `${code}// ${createHash('sha256').update(code).digest('hex')}\n`);
  return metafile;
}

/** The agent lives for months, and a script costs it four times its size in memory. So it gets one with no other command. */
const agentAlone = {
  name: 'agent alone',
  setup: ({ onLoad }) =>
    onLoad({ filter: /cli.catalog\.generated\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^ {2}\['(?!agent').*\n/gm, ''),
      loader: 'ts',
    })),
};

mkdirSync(join(root, 'dist'), { recursive: true });
const [metafile, entry] = await Promise.all([
  buildScript('bundle.js'),
  build({ ...COMMON, entryPoints: ['agent/cli/entry.ts'], banner: { js: '#!/usr/bin/env node' } }),
  buildScript('agent.js', [agentAlone]),
]);
publish('kedge.js', entry.outputFiles[0].text, 0o755);
publish('meta.json', JSON.stringify(metafile));
publish('licenses.txt', licensesOf(metafile, root));
