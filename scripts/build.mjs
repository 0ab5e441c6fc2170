// Builds dist/bundle.js, which is all of kedge, dist/kedge.js, the command that runs it, and
// dist/openpgp.js.
import './catalogs.mjs';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { COMMON, compilePart, crossingsOf, SEPARATE } from './bundle/compile.mjs';
import { MAIN, partsOf } from './bundle/parts.mjs';
import { licensesOf } from './licenses.mjs';

const root = COMMON.absWorkingDir;

/** Short names save a twentieth of a run. A profile or a stack trace wants the real ones. */
const isReadable = process.argv.includes('--readable');

/** A kedge that is running from this folder never sees half a file. */
function publish(name, text, mode = 0o644) {
  const path = join(root, 'dist', name);
  writeFileSync(`${path}.${process.pid}`, text, { mode });
  renameSync(`${path}.${process.pid}`, path);
}

/**
 * The first line says where each part lies. Each ends with the digest of all, so that none passes
 * for another build's.
 */
function joinParts(names, texts) {
  const digest = createHash('sha256').update(texts.join('')).digest('hex').slice(0, 16);
  const sealed = texts.map((text) => `${text}// ${digest}\n`);
  const parts = {};
  let start = 0;
  let line = 1;
  for (const [at, text] of sealed.entries()) {
    parts[names[at]] = [start, text.length, line];
    start += text.length;
    line += text.split('\n').length - 1;
  }
  return `//${JSON.stringify({ build: digest, parts })}\n${sealed.join('')}`;
}

const [{ metafile }, entry] = await Promise.all([
  build({ ...COMMON, entryPoints: [MAIN], metafile: true }),
  build({ ...COMMON, entryPoints: ['agent/cli/entry.ts'], banner: { js: '#!/usr/bin/env node' } }),
]);
const crossings = crossingsOf(metafile.inputs, partsOf(metafile.inputs));
const names = [...new Set(['main', ...crossings.map(({ part }) => part)])];
const texts = await Promise.all(names.map((name) => compilePart(name, crossings, { isReadable })));

mkdirSync(join(root, 'dist'), { recursive: true });
publish('bundle.js', joinParts(names, texts));
publish('kedge.js', entry.outputFiles[0].text, 0o755);
publish(SEPARATE.file, readFileSync(createRequire(import.meta.url).resolve(SEPARATE.name)));
publish('licenses.txt', licensesOf(metafile, root, SEPARATE));
