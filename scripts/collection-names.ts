// Writes agent/check/ansible-names.json: the short names that Ansible answers to, by the collection
// that has each. Usage: tsx scripts/collection-names.ts FOLDER..., each the `ansible` package of a
// release of ansible-core, oldest first.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';

type Routing = Record<
  string,
  Record<string, { redirect?: string; tombstone?: unknown } | null> | undefined
>;

const SECTIONS = {
  module: ['modules', 'action'],
  filter: ['filter'],
  test: ['test'],
  lookup: ['lookup'],
};
const folders = process.argv.slice(2);
const routings = folders.map((folder) => {
  const text = readFileSync(join(folder, 'config/ansible_builtin_runtime.yml'), 'utf8');
  return (parse(text, { uniqueKeys: false }) as { plugin_routing: Routing }).plugin_routing;
});

function homesOf(kind: keyof typeof SECTIONS): Map<string, string> {
  const homes = new Map<string, string>();
  const entries = routings.flatMap((routing) =>
    SECTIONS[kind].flatMap((key) => Object.entries(routing[key] ?? {})),
  );
  for (const [name, entry] of entries) {
    if (entry?.redirect && !entry.tombstone)
      homes.set(name, entry.redirect.split('.', 2).join('.'));
  }
  const own =
    kind === 'module' ? folders.flatMap((folder) => readdirSync(join(folder, 'modules'))) : [];
  for (const file of own.filter((name) => /^[a-z]\w*\.py$/.test(name)))
    homes.set(basename(file, '.py'), 'ansible.builtin');
  return homes;
}

function byCollection(homes: Map<string, string>): Record<string, string> {
  const namesIn = (collection: string): string[] =>
    [...homes.keys()].filter((name) => homes.get(name) === collection);
  const collections = [...new Set(homes.values())].sort();
  return Object.fromEntries(
    collections.map((collection) => [collection, namesIn(collection).sort().join(' ')]),
  );
}

if (folders.length === 0)
  throw new Error('Name the folder of at least one release of ansible-core');
const kinds = Object.keys(SECTIONS) as (keyof typeof SECTIONS)[];
const names = Object.fromEntries(kinds.map((kind) => [kind, byCollection(homesOf(kind))]));
writeFileSync(
  join(__dirname, '../agent/check/ansible-names.json'),
  `${JSON.stringify(names, null, 2)}\n`,
);
