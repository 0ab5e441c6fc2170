import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { expandPath, resolvePath } from '../../host/paths.ts';
import { toList } from '../../values/convert.ts';
import { KedgeError, type Position } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import type { Loader } from './loader.ts';
import type { Context } from './model.ts';

export interface RoleLocation {
  name: string;
  collection: string | undefined;
  path: string;
}

const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** The collections in which a short name is sought, nearest first. */
export function collectionsOf(context: Context): string[] {
  return toList(context.keywords.collections?.at(-1)).map(str);
}

function findInCollections(
  { library }: Loader,
  name: string,
  context: Context,
): RoleLocation | undefined {
  const qualified = /^(\w+\.\w+)\.([\w.]+)$/.exec(name);
  const candidates = qualified
    ? [[qualified[1], qualified[2]]]
    : collectionsOf(context).map((prefix) => [prefix, name]);
  for (const [collection = '', role = ''] of candidates) {
    const folder = library.pluginPaths.findCollection(collection);
    const path = folder && join(folder, 'roles', ...role.split('.'));
    if (path && isFolder(path)) return { name: role, collection, path };
  }
  return undefined;
}

export function findRole(
  loader: Loader,
  name: string,
  context: Context,
  position: Position | undefined,
): RoleLocation {
  const inCollection = findInCollections(loader, name, context);
  if (inCollection) return inCollection;
  const parent = context.roles.at(-1);
  const folders = [
    resolvePath(loader.play.folder, 'roles'),
    ...loader.library.rolesPath,
    ...(parent ? [dirname(parent.path)] : []),
    loader.play.folder,
  ];
  const expanded = expandPath(name);
  for (const folder of folders) {
    const path = resolvePath(folder, expanded);
    if (isFolder(path)) return { name, collection: undefined, path };
  }
  if (isFolder(expanded))
    return { name: basename(expanded), collection: undefined, path: resolve(expanded) };
  const present = folders.filter(isFolder).flatMap((folder) => readdirSync(folder));
  throw new KedgeError(`the role '${name}' was not found in ${folders.join(':')}`, {
    position,
    hint: suggest(name, present) ?? 'Add it to the repository, or to its requirements.yml.',
  });
}
