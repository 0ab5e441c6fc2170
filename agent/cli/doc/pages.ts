import type { Module } from '../../modules/kit/module.ts';
import type { Options } from '../../modules/kit/options.ts';
import { flatOptions, fullName, optionText, remarksOn, typeOf } from './describe.ts';

const WIDTH = 100;

function wrap(text: string, first: string, later = ' '.repeat(first.length)): string {
  const lines = text.match(
    new RegExp(`\\S(?:.{0,${WIDTH - later.length - 2}}\\S)?(?=\\s|$)|\\S+`, 'g'),
  ) ?? [''];
  return `${first}${lines.join(`\n${later}`)}\n`;
}

function section(title: string, entries: readonly string[]): string {
  return entries.length === 0 ? '' : `\n${title}\n${entries.join('')}`;
}

export function textPage(module: Module): string {
  const options = flatOptions(module.options).map(
    ([name, option]) =>
      `  ${name} (${typeOf(option)})\n${wrap(optionText(option, String), '      ')}`,
  );
  return [
    `> ${fullName(module)}\n\n${wrap(module.summary, '')}`,
    section('OPTIONS', options),
    section(
      'NOTES',
      remarksOn(module, String).map((remark) => wrap(remark, '  - ')),
    ),
    section(
      'RETURNS',
      Object.entries(module.returns ?? {}).map(([name, doc]) => wrap(doc, `  ${name}: `, '      ')),
    ),
  ].join('');
}

/** A task to fill in. */
export function snippet(module: Module): string {
  const options = Object.entries(module.options).filter(([, { refused }]) => refused === undefined);
  const lines = options.map(
    ([name, option]) => `    ${`${name}:`.padEnd(24)} # ${optionText(option, String)}\n`,
  );
  return `- name: ${JSON.stringify(module.summary)}\n  ${module.name}:\n${lines.join('')}`;
}

function optionData(options: Options): object {
  const entries = Object.entries(options).map(([name, { doc, options: inner, ...rest }]) => [
    name,
    { description: [doc], ...rest, suboptions: inner && optionData(inner) },
  ]);
  return Object.fromEntries(entries) as object;
}

/** In the shape that `ansible-doc --json` gives. */
export function pageData(module: Module): object {
  const { name, collection = 'ansible.builtin', summary, notes, testedWith, returns = {} } = module;
  const options = optionData(module.options);
  return {
    doc: {
      module: name,
      collection,
      short_description: summary,
      options,
      notes,
      tested_with: testedWith,
    },
    return: Object.fromEntries(
      Object.entries(returns).map(([field, description]) => [field, { description }]),
    ),
  };
}
