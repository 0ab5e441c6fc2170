// Writes docs/commands.md and docs/modules/. With --check it only says which pages are stale.
// Usage: npm run reference [-- [--check] [FOLDER]]
import './text-imports.ts';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { commandsPage } from './reference/commands.ts';
import { NOTICE_START } from './reference/markdown.ts';
import { modulePages } from './reference/modules.ts';

const { values, positionals } = parseArgs({
  options: { check: { type: 'boolean' } },
  allowPositionals: true,
});
const folder = positionals[0] ?? join(__dirname, '../docs');

function read(name: string): string | undefined {
  const path = join(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}

/** They include the page of a family of modules that no longer exists. */
function generatedPages(): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (name) => name.endsWith('.md') && read(name)?.startsWith(NOTICE_START),
  );
}

const wanted = modulePages().set('commands.md', commandsPage());
const names = new Set([...wanted.keys(), ...generatedPages()]);
const stale = [...names].filter((name) => read(name) !== wanted.get(name));

if (!values.check) {
  mkdirSync(join(folder, 'modules'), { recursive: true });
  for (const name of stale) {
    const text = wanted.get(name);
    if (text === undefined) rmSync(join(folder, name));
    else writeFileSync(join(folder, name), text);
  }
} else if (stale.length > 0) {
  console.error(`Stale pages in ${folder}: ${stale.join(', ')}. Run: npm run reference`);
  process.exitCode = 1;
}
