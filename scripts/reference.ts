// Writes docs/modules/ from the modules' declarations. With --check it only says which pages are stale.
// Usage: npm run reference [-- [--check] [FOLDER]]
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import {
  allModules,
  flatOptions,
  fullName,
  optionText,
  remarksOn,
  typeOf,
} from '../agent/cli/doc/describe.ts';
import type { Module } from '../agent/modules/kit/module.ts';

const SOURCES = join(__dirname, '../agent/modules');
const NOTICE = '<!-- Written by `npm run reference` from the declarations in agent/modules/. -->';

const code = (text: string): string => `\`${text}\``;
const title = (family: string): string => family.charAt(0).toUpperCase() + family.slice(1);
const page = (...blocks: string[]): string =>
  `${[NOTICE, ...blocks].filter(Boolean).join('\n\n')}\n`;

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length === 0
    ? ''
    : [line(head), `${'|---'.repeat(head.length)}|`, ...rows.map(line)].join('\n');
}

function moduleSection(module: Module, otherNames: string[]): string[] {
  const options = flatOptions(module.options).map(([name, option]) => [
    code(name),
    typeOf(option),
    optionText(option, code),
  ]);
  const returns = Object.entries(module.returns ?? {}).map(([name, doc]) => [code(name), doc]);
  return [
    `## ${module.name}`,
    `${[fullName(module), ...otherNames].map(code).join(', ')}: ${module.summary}`,
    table(['Option', 'Type', 'Meaning'], options),
    remarksOn(module, code)
      .map((remark) => `- ${remark}`)
      .join('\n'),
    table(['Returns', 'Meaning'], returns),
  ];
}

function pages(): Map<string, string> {
  const modules = [...allModules()];
  const result = new Map<string, string>();
  const index = [
    '# Modules',
    `kedge has ${modules.length} modules. \`kedge doc NAME\` shows the same text in a terminal.`,
  ];
  for (const family of readdirSync(SOURCES)
    .filter((name) => !['kit', 'plugins'].includes(name) && !name.includes('.'))
    .sort()) {
    const members = modules.filter(([{ name }]) => existsSync(join(SOURCES, family, `${name}.ts`)));
    if (members.length === 0) continue;
    const sections = members.flatMap(([module, otherNames]) => moduleSection(module, otherNames));
    result.set(`${family}.md`, page(`# Modules: ${family}`, ...sections));
    const rows = members.map(([{ name, summary, testedWith }]) => [
      `[${name}](${family}.md#${name})`,
      summary,
      testedWith ?? '',
    ]);
    index.push(`## ${title(family)}`, table(['Module', 'Does', 'Tested against'], rows));
  }
  return result.set('README.md', page(...index));
}

const { values, positionals } = parseArgs({
  options: { check: { type: 'boolean' } },
  allowPositionals: true,
});
const folder = positionals[0] ?? join(__dirname, '../docs/modules');
const wanted = pages();
const read = (name: string): string | undefined =>
  existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : undefined;
const generated = (existsSync(folder) ? readdirSync(folder) : []).filter(
  (name) => name.endsWith('.md') && read(name)?.startsWith(NOTICE),
);
const stale = [...new Set([...wanted.keys(), ...generated])].filter(
  (name) => read(name) !== wanted.get(name),
);

if (values.check) {
  if (stale.length > 0)
    console.error(`Stale pages in ${folder}: ${stale.join(', ')}. Run: npm run reference`);
  process.exitCode = stale.length > 0 ? 1 : 0;
} else {
  mkdirSync(folder, { recursive: true });
  for (const name of stale) {
    const text = wanted.get(name);
    if (text === undefined) rmSync(join(folder, name));
    else writeFileSync(join(folder, name), text);
  }
}
