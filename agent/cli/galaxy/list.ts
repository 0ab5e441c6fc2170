import { join } from 'node:path';
import { listFolder, statOf } from '../../host/files.ts';
import { isRole, readCollection, roleVersion } from '../../source/requirements/contents.ts';
import { toValue } from '../../values/convert.ts';
import { EXIT } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { dumpYaml } from '../../values/yaml/dump.ts';
import { misuse, printWarning } from '../complaints.ts';
import { searchPath } from './flags.ts';
import type { GalaxyCall } from './install.ts';

type Row = readonly [name: string, version: string];

function subfolders(folder: string): string[] {
  return statOf(folder)?.isDirectory()
    ? listFolder(folder).filter((name) => statOf(join(folder, name))?.isDirectory())
    : [];
}

function rolesIn(root: string): Row[] {
  const names = subfolders(root).filter((name) => isRole(join(root, name)));
  return names.map((name) => [name, roleVersion(join(root, name)) ?? '(unknown version)']);
}

function collectionsIn(root: string): Row[] {
  return subfolders(root).flatMap((namespace) =>
    subfolders(join(root, namespace)).map((name): Row => [
      `${namespace}.${name}`,
      readCollection(join(root, namespace, name))?.version ?? '*',
    ]),
  );
}

function table(root: string, rows: readonly Row[]): string {
  const all: Row[] = [['Collection', 'Version'], ...rows];
  const [left = 0, right = 0] = [0, 1].map((column) =>
    Math.max(...all.map((row) => row[column]?.length ?? 0)),
  );
  const lines = all.toSpliced(1, 0, ['-'.repeat(left), '-'.repeat(right)]);
  return `\n# ${root}\n${lines.map(([name, version]) => `${name.padEnd(left)} ${version.padEnd(right)}\n`).join('')}`;
}

function showCollections(found: readonly (readonly [string, Row[]])[], format = 'human'): string {
  if (format === 'human') return found.map(([root, rows]) => table(root, rows)).join('');
  const versions = (rows: Row[]): Record<string, { version: string }> =>
    Object.fromEntries(rows.map(([name, version]) => [name, { version }]));
  const data = toValue(Object.fromEntries(found.map(([root, rows]) => [root, versions(rows)])));
  if (format === 'json') return `${dumpJson(data)}\n`;
  if (format === 'yaml') return dumpYaml(data);
  return misuse(`The format must be human, json or yaml, not '${format}'`);
}

export function listCommand({ kind = 'role', names, flags, config }: GalaxyCall): number {
  const roots = searchPath(kind, flags, config).map((root) =>
    kind === 'role' ? root : join(root, 'ansible_collections'),
  );
  const isWanted = ([name]: Row): boolean => names.length === 0 || names.includes(name);
  const found = roots
    .map(
      (root) => [root, (kind === 'role' ? rolesIn : collectionsIn)(root).filter(isWanted)] as const,
    )
    .filter(([, rows]) => rows.length > 0);
  const roleLines = ([root, rows]: (typeof found)[number]): string =>
    `# ${root}\n${rows.map(([name, version]) => `- ${name}, ${version}\n`).join('')}`;
  process.stdout.write(
    kind === 'role' ? found.map(roleLines).join('') : showCollections(found, flags.format),
  );
  if (found.length === 0)
    printWarning(`- found no ${names.join(', ') || `${kind}s`} in ${roots.join(', ')}`);
  return EXIT.ok;
}
