// The pages of modules, from the declarations that also give `kedge doc`.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  allModules,
  flatOptions,
  fullName,
  optionText,
  remarksOn,
  typeOf,
} from '../../agent/cli/doc/describe.ts';
import type { Module } from '../../agent/modules/kit/module.ts';
import { code, page, table } from './markdown.ts';

const SOURCE = 'agent/modules/';
const SOURCES = join(__dirname, '../..', SOURCE);

function title(family: string): string {
  return family.charAt(0).toUpperCase() + family.slice(1);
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

export function modulePages(): Map<string, string> {
  const modules = [...allModules()];
  const result = new Map<string, string>();
  const index = [
    '# Modules',
    `kedge has ${modules.length} modules. \`kedge doc NAME\` shows the same text in a terminal.`,
    'Where "Tested against" is empty, the module drives no particular program.',
  ];
  for (const family of readdirSync(SOURCES)
    .filter((name) => !['kit', 'plugins'].includes(name) && !name.includes('.'))
    .sort()) {
    const members = modules.filter(([{ name }]) => existsSync(join(SOURCES, family, `${name}.ts`)));
    if (members.length === 0) continue;
    const sections = members.flatMap(([module, otherNames]) => moduleSection(module, otherNames));
    result.set(`modules/${family}.md`, page(SOURCE, [`# Modules: ${family}`, ...sections]));
    const rows = members.map(([{ name, summary, testedWith }]) => [
      `[${name}](${family}.md#${name})`,
      summary,
      testedWith ?? '',
    ]);
    index.push(`## ${title(family)}`, table(['Module', 'Does', 'Tested against'], rows));
  }
  return result.set('modules/README.md', page(SOURCE, index));
}
