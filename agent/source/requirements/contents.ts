// Roles and collections as they lie in a folder: what they are called, and what they need.
import { join } from 'node:path';
import { listFolder, lstatOf, realPath, statOf } from '../../host/files.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import {
  isCollectionName,
  loadYamlFile,
  parseCollection,
  parseRole,
  readRequirements,
} from './parse.ts';
import type { Kind, Release, Requirement } from './requirement.ts';

export interface Content {
  readonly name: string;
  readonly version: string | undefined;
  readonly needs: readonly Requirement[];
}

/** Where ansible-galaxy notes a role's version. */
export const INSTALL_INFO = 'meta/.galaxy_install_info';

const ROLE_PARTS = ['meta', 'tasks', 'defaults', 'vars', 'handlers', 'library'];

/**
 * The folder of a role or a collection, under a folder of the roles path or the collections path.
 */
export function folderOf(root: string, kind: Kind, name: string): string {
  return kind === 'role' ? join(root, name) : join(root, 'ansible_collections', ...name.split('.'));
}

function field(mapping: Value | undefined, key: string): Value | undefined {
  return mapping instanceof Dict ? (mapping.get(key) ?? undefined) : undefined;
}

export function isRole(folder: string): boolean {
  return ROLE_PARTS.some((part) => statOf(join(folder, part))?.isDirectory());
}

export function roleVersion(folder: string): string | undefined {
  return str(field(loadYamlFile(join(folder, INSTALL_INFO)), 'version') ?? '') || undefined;
}

/**
 * A bare name is a role that the repository has itself, and one with two dots is in a collection.
 */
function roleNeeds(folder: string): Requirement[] {
  const meta =
    loadYamlFile(join(folder, 'meta/main.yml')) ?? loadYamlFile(join(folder, 'meta/main.yaml'));
  const sourceOf = (entry: Value): string =>
    str(field(entry, 'src') ?? field(entry, 'role') ?? field(entry, 'name') ?? entry);
  const isFetchable = (entry: Value): boolean =>
    field(entry, 'src') !== undefined || /^[\w-]+\.[\w-]+(,|$)|:\/\/|^git@/.test(sourceOf(entry));
  const listed = join(folder, 'meta/requirements.yml');
  return [
    ...toList(field(meta, 'dependencies'))
      .filter(isFetchable)
      .map((entry) => parseRole(entry)),
    ...(statOf(listed) ? readRequirements(listed).filter(({ kind }) => kind === 'role') : []),
  ];
}

/** A collection that was built, or its source. Undefined for any other folder. */
export function readCollection(folder: string): Content | undefined {
  const built = field(loadYamlFile(join(folder, 'MANIFEST.json')), 'collection_info');
  const info = built ?? loadYamlFile(join(folder, 'galaxy.yml'));
  if (info === undefined) return undefined;
  const name = ['namespace', 'name'].map((key) => str(field(info, key) ?? '')).join('.');
  if (!isCollectionName(name))
    throw new KedgeError(`a collection calls itself '${name}', which is no valid name`);
  const dependencies = field(info, 'dependencies');
  const needs = (dependencies instanceof Dict ? dependencies.entries() : []).map(
    ([other, version]) => parseCollection(new Dict().set('name', other).set('version', version)),
  );
  return { name, version: str(field(info, 'version') ?? '') || undefined, needs };
}

function subfoldersOf(folder: string): string[] {
  const paths = listFolder(folder).map((name) => join(folder, name));
  return paths.filter((path) => lstatOf(path)?.isDirectory());
}

/** What an unpacked release holds, by folder. An archive may wrap it in one more folder. */
export function findContents(
  unpacked: string,
  requirement: Requirement,
  release: Release,
): Map<string, Content> {
  const top = join(unpacked, requirement.subfolder ?? '');
  if (!`${realPath(top)}/`.startsWith(`${realPath(unpacked)}/`))
    throw new KedgeError('its folder is a link that leads outside');
  if (requirement.kind === 'role') {
    const folder = [top, ...subfoldersOf(top)].find(isRole);
    if (folder === undefined)
      throw new KedgeError('it holds no role: there is no meta or tasks folder');
    return new Map([
      [
        folder,
        { name: requirement.name ?? '', version: release.version, needs: roleNeeds(folder) },
      ],
    ]);
  }
  const contents = new Map<string, Content>();
  for (const folder of readCollection(top) ? [realPath(top)] : subfoldersOf(top)) {
    const collection = readCollection(folder);
    if (collection) contents.set(folder, collection);
  }
  if (contents.size === 0)
    throw new KedgeError('it holds no collection: there is no MANIFEST.json or galaxy.yml');
  const [first] = contents.values();
  if (requirement.name !== undefined && first?.name !== requirement.name)
    throw new KedgeError(`it holds ${first?.name}`);
  return contents;
}
