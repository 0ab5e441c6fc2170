// Lists the modules and commands in generated tables, so that adding one takes one file and each
// loads on first use.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const agent = join(import.meta.dirname, '../agent');

function sourcesIn(folder, subfolder) {
  const path = join(agent, folder, subfolder);
  const names = existsSync(path) ? readdirSync(path).sort() : [];
  return names.filter((name) => name.endsWith('.ts')).map((name) => `./${subfolder}/${name}`);
}

function table(name, type, files) {
  const rows = files.map(
    (file) =>
      `  ['${basename(file, '.ts')}', ` +
      `() => (require('${file}') as typeof import('${file}')).default],\n`,
  );
  return `export const ${name} = new Map<string, () => ${type}>([\n${rows.join('')}]);\n`;
}

function write(folder, ...parts) {
  const path = join(agent, folder, 'catalog.generated.ts');
  const text = ['// Written by scripts/catalogs.mjs.', ...parts].join('\n');
  if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
}

const families = readdirSync(join(agent, 'modules'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !['kit', 'plugins'].includes(entry.name))
  .map((entry) => entry.name)
  .sort();

write(
  'modules',
  "import type { Module } from './kit/module.ts';",
  table(
    'modules',
    'Module',
    families.flatMap((family) => sourcesIn('modules', family)),
  ),
);
write(
  'cli',
  "import type { Command, InternalCommand } from './command.ts';",
  table('commands', 'Command', sourcesIn('cli', 'commands')),
  table('internalCommands', 'InternalCommand', sourcesIn('cli', 'internal')),
);
