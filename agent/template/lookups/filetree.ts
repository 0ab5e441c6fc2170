import type { Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findGroup, findUser } from '../../host/accounts.ts';
import {
  formatMode,
  listFolder,
  lstatOf,
  permissionsOf,
  readLink,
  statOf,
} from '../../host/files.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Float } from '../../values/value.ts';
import type { Lookup } from '../plugin.ts';
import { findInSearchPath } from '../search.ts';

/** A folder's folders, then its files, then what each of those folders holds. */
function pathsUnder(root: string, folder: string): string[] {
  const paths = listFolder(join(root, folder)).map((name) => join(folder, name));
  const folders = new Set(paths.filter((path) => statOf(join(root, path))?.isDirectory()));
  const entered = [...folders].filter((path) => lstatOf(join(root, path))?.isDirectory());
  return [
    ...folders,
    ...paths.filter((path) => !folders.has(path)),
    ...entered.flatMap((path) => pathsUnder(root, path)),
  ];
}

function kindOf(path: string, info: Stats): { state: string; src?: string } | undefined {
  if (info.isSymbolicLink()) return { state: 'link', src: readLink(path) };
  if (info.isDirectory()) return { state: 'directory' };
  return info.isFile() ? { state: 'file', src: path } : undefined;
}

function describe(root: string, path: string): Dict | undefined {
  const info = lstatOf(join(root, path));
  const kind = info && kindOf(join(root, path), info);
  if (!kind) return undefined;
  const { uid, gid, size, mtimeMs, ctimeMs } = info;
  const owners = {
    uid,
    gid,
    owner: findUser(uid)?.name ?? uid,
    group: findGroup(gid)?.name ?? gid,
  };
  const times = { mtime: new Float(mtimeMs / 1000), ctime: new Float(ctimeMs / 1000) };
  return toDict({
    root,
    path,
    ...kind,
    ...owners,
    mode: formatMode(permissionsOf(info)),
    size,
    ...times,
  });
}

/** Where several trees have the same path, the first one's counts. */
export const filetree: Lookup = (terms, _keywords, { scope }) => {
  const entries = new Map<string, Dict>();
  for (const term of terms.map(str)) {
    const folder = term.endsWith('/') ? term : dirname(term);
    const name = term.endsWith('/') ? '' : basename(term);
    const { found } = findInSearchPath(scope.searchPath, 'files', folder);
    if (found === undefined) continue;
    const root = `${found}/${name}`;
    for (const path of pathsUnder(root, '')) {
      if (entries.has(path)) continue;
      const entry = describe(root, path);
      if (entry) entries.set(path, entry);
      else
        scope.site.warn(
          `filetree: ${join(root, path)} is not a file, a folder or a link, so it is skipped`,
        );
    }
  }
  return [...entries.values()];
};
