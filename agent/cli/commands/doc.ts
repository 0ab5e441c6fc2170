import { findModule, moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { defineCommand } from '../command.ts';
import { allModules, fullName } from '../doc/describe.ts';
import { pageData, snippet, textPage } from '../doc/pages.ts';
import { UsageError } from '../flags.ts';

function asJson(entries: (readonly [string, unknown])[]): string {
  return `${JSON.stringify(Object.fromEntries(entries), undefined, 4)}\n`;
}

function listing(collections: readonly string[], json: boolean): string {
  const rows = [...allModules()]
    .flatMap(([module, others]) =>
      [module.name, ...others].map(
        (name) => [fullName({ ...module, name }), module.summary] as const,
      ),
    )
    .filter(
      ([name]) =>
        collections.length === 0 ||
        collections.some((collection) => name.startsWith(`${collection}.`)),
    )
    .sort(([one], [other]) => (one < other ? -1 : 1));
  const width = Math.max(...rows.map(([name]) => name.length));
  return json
    ? asJson(rows)
    : rows.map(([name, summary]) => `${name.padEnd(width)}  ${summary}\n`).join('');
}

function moduleNamed(name: string): Module {
  const module = findModule(name);
  if (module) return module;
  const hint =
    suggest(name.split('.').at(-1) ?? '', moduleNames()) ?? 'kedge doc --list shows them all.';
  throw new KedgeError(`kedge has no module named '${name}'`, { hint });
}

export default defineCommand({
  summary: "Show a module's options, or list the modules.",
  operands: 'MODULE...',
  flags: {
    list: {
      type: 'boolean',
      short: 'l',
      help: 'List the modules; with operands, those of these collections.',
    },
    json: { type: 'boolean', short: 'j', help: 'Print JSON.' },
    snippet: { type: 'boolean', short: 's', help: 'Print a task to fill in.' },
    type: { type: 'string', short: 't', value: 'TYPE', help: "Only 'module' is accepted." },
  },
  examples: [
    ['kedge doc lineinfile', 'Shows its options, limits and results.'],
    ['kedge doc -l community.general', "Lists that collection's modules that kedge has."],
  ],
  run({ list, json, snippet: asSnippet, type = 'module' }, names) {
    if (type !== 'module')
      throw new UsageError(`kedge doc describes only modules, not the type '${type}'`);
    if (!list && names.length === 0)
      throw new UsageError('name a module', 'kedge doc --list shows them all.');
    if (list) process.stdout.write(listing(names, json));
    else if (json)
      process.stdout.write(asJson(names.map((name) => [name, pageData(moduleNamed(name))])));
    else
      process.stdout.write(
        names
          .map(moduleNamed)
          .map(asSnippet ? snippet : textPage)
          .join('\n'),
      );
    return EXIT.ok;
  },
});
