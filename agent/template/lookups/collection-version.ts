import { join } from 'node:path';
import { readBytes, statOf } from '../../host/files.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import type { Value } from '../../values/value.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import type { Lookup } from '../plugin.ts';
import { LookupOptions } from './options.ts';
import { playbookFolder } from './repository-files.ts';

/** Where Debian's ansible package puts its collections. */
const SYSTEM_FOLDERS = ['/usr/lib/python3/dist-packages'];

function fieldIn(path: string, ...keys: string[]): Value | undefined {
  const bytes = readBytes(path);
  const data = bytes && loadYaml(decodeSource(bytes, path), path);
  return keys.reduce<Value | undefined>(
    (value, key) => (value instanceof Dict ? value.get(key) : undefined),
    data,
  );
}

export const collection_version: Lookup = (terms, keywords, { scope }) => {
  const options = LookupOptions.read(
    'collection_version',
    { result_not_found: null, result_no_version: '*' },
    keywords,
    scope,
  );
  const bases = [
    join(playbookFolder(scope), 'collections'),
    ...toList(scope.site.setting('COLLECTIONS_PATHS')).map(str),
    ...(scope.site.setting('COLLECTIONS_SCAN_SYS_PATH') === false ? [] : SYSTEM_FOLDERS),
  ];
  return terms.map(str).map((name) => {
    if (!/^\w+\.\w+$/.test(name)) throw new KedgeError(`"${name}" is not a FQCN`);
    const folder = bases
      .map((base) => join(base, 'ansible_collections', ...name.split('.')))
      .find(statOf);
    if (folder === undefined) return options.raw('result_not_found') ?? null;
    const version =
      fieldIn(join(folder, 'MANIFEST.json'), 'collection_info', 'version') ??
      fieldIn(join(folder, 'galaxy.yml'), 'version');
    return version ?? options.raw('result_no_version') ?? null;
  });
};
