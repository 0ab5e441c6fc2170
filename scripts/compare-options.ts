// Prints where the modules' options, aliases, choices and defaults fall short of what `ansible-doc`
// lists. It needs Ansible and its collections. Usage: npm run compare-options [-- MODULE...]
import { execFileSync } from 'node:child_process';
import { allModules, fullName } from '../agent/cli/doc/describe.ts';
import type { Option, Options } from '../agent/modules/kit/options.ts';
import { parseBoolean } from '../agent/values/convert.ts';

interface Documented {
  aliases?: string[];
  choices?: unknown[] | Record<string, unknown>;
  default?: unknown;
  suboptions?: Record<string, Documented>;
}

/** One spelling for values that mean the same, such as yes and true, or "a" and ["a"]. */
function spell(value: unknown, { type }: Option): string {
  if (type === 'bool' && typeof value === 'string') return String(parseBoolean(value));
  const isEmpty = value === undefined || value === null || JSON.stringify(value) === '{}';
  return isEmpty
    ? ''
    : [value]
        .flat()
        .map((item) => (typeof item === 'string' ? item : JSON.stringify(item)))
        .join(',');
}

function* shortfalls(
  ours: Options,
  theirs: Record<string, Documented>,
  prefix: string,
): Generator<string> {
  const known = new Map(
    Object.entries(ours).flatMap(([name, option]) =>
      [name, ...(option.aliases ?? [])].map((each) => [each, option]),
    ),
  );
  for (const [name, documented] of Object.entries(theirs)) {
    const option = known.get(name);
    if (!option) {
      if (name !== 'free_form' && name !== 'free-form') yield `${prefix}${name}: missing`;
      continue;
    }
    for (const alias of documented.aliases ?? [])
      if (!known.has(alias)) yield `${prefix}${name}: lacks the alias ${alias}`;
    if (option.refused !== undefined) continue;
    const choices = Array.isArray(documented.choices)
      ? documented.choices
      : Object.keys(documented.choices ?? {});
    const lacking = choices
      .map((choice) => spell(choice, option))
      .filter((choice) => option.choices?.map(String).includes(choice) === false);
    if (lacking.length > 0) yield `${prefix}${name}: lacks the choices ${lacking.join(', ')}`;
    const mine = spell(option.default, option);
    const wanted = spell(documented.default, option);
    if (mine !== wanted && !(option.type === 'bool' && `${mine}${wanted}` === 'false')) {
      yield `${prefix}${name}: default is '${mine}', documented as '${wanted}'`;
    }
    if (option.options)
      yield* shortfalls(option.options, documented.suboptions ?? {}, `${prefix}${name}.`);
  }
}

const only = process.argv.slice(2);
const modules = [...allModules().keys()].filter(
  ({ name }) => only.length === 0 || only.includes(name),
);
const output = execFileSync('ansible-doc', ['--json', ...modules.map(fullName)], {
  stdio: 'pipe',
  maxBuffer: Infinity,
});
const pages = JSON.parse(output.toString()) as Record<
  string,
  { doc: { options?: Record<string, Documented> } }
>;

for (const module of modules) {
  const page = pages[fullName(module)];
  if (!page) console.log(`${module.name}: not compared, since this Ansible lacks it`);
  const found = [...shortfalls(module.options, page?.doc.options ?? {}, `${module.name}.`)];
  for (const line of found.filter((each) => !(module.openOptions && each.endsWith(': missing')))) {
    console.log(line);
    process.exitCode = 1;
  }
}
