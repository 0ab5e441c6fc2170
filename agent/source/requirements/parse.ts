// requirements.yml, a role's dependencies, and the same things said on a command line.
import { dirname, resolve } from 'node:path';
import { readBytes, statOf } from '../../host/files.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { formatPosition, KedgeError, type Position } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import { suggest } from '../../values/suggest.ts';
import type { Value } from '../../values/value.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Requirement } from './requirement.ts';

type Warn = (message: string) => void;
type Fields = Partial<Record<string, string>>;

const LOOKS_LIKE_GIT =
  /^git(\+|@|:\/\/)|^ssh:\/\/|\.git\/?(#|,|$)|^https?:\/\/github\.com\/[^/]+\/[^/]+\/?$/;
const COLLECTION_NAME = /^[a-z_]\w*\.[a-z_]\w*$/i;
const COLLECTION_KEYS = ['name', 'version', 'source', 'type', 'signatures'];
const COLLECTION_TYPES = new Map<string, Requirement['from']>([
  ['galaxy', 'galaxy'],
  ['git', 'git'],
  ['url', 'archive'],
  ['file', 'archive'],
  ['dir', 'folder'],
  ['subdirs', 'folder'],
]);
const MOST_INCLUDES = 10;

function fail(message: string, position?: Position, hint?: string): never {
  throw new KedgeError(message, { position, hint });
}

export function isCollectionName(name: string): boolean {
  return COLLECTION_NAME.test(name);
}

export function loadYamlFile(file: string): Value | undefined {
  const bytes = readBytes(file);
  return bytes && loadYaml(decodeSource(bytes, file), file);
}

function fieldsOf(entry: Dict): Fields {
  const given = entry.entries().filter(([, value]) => value !== null && value !== '');
  return Object.fromEntries(given.map(([key, value]) => [str(key), str(value)]));
}

function originOf(source: string): Requirement['from'] {
  if (LOOKS_LIKE_GIT.test(source)) return 'git';
  return source.includes('/') || statOf(source)?.isFile() ? 'archive' : 'galaxy';
}

/** `source[,version[,name]]`, or a mapping. */
export function parseRole(entry: Value, position?: Position): Requirement {
  const fields = entry instanceof Dict ? fieldsOf(entry) : { src: str(entry) };
  const [written = '', inlineVersion, inlineName] = (
    fields.src ??
    fields.role ??
    fields.name ??
    ''
  ).split(',');
  if (written === '') fail('A role needs a src or a name', position);
  const scm = fields.scm ?? /^(\w+)\+/.exec(written)?.[1];
  if (scm !== undefined && scm !== 'git')
    fail(`Roles cannot be fetched with '${scm}', only with git`, position);
  const source = written.trim().replace(/^git\+/, '');
  const from = scm === undefined ? originOf(source) : 'git';
  const lastPart = source
    .replace(/\/+$/, '')
    .replace(/^.*[/:]|(\.git|\.tar\.gz|\.tgz|\.tar)$/g, '');
  const named = fields.src === undefined ? undefined : (fields.name ?? fields.role);
  const name = named ?? inlineName?.trim() ?? (from === 'galaxy' ? source : lastPart);
  if (/(^|\/)\.{0,2}(\/|$)/.test(name))
    fail(`The role name '${name}' is not safe to use as a folder's`, position);
  return {
    kind: 'role',
    from,
    source,
    name,
    version: fields.version ?? (inlineVersion?.trim() || undefined),
  };
}

/** `namespace.name[:range]`, `git+URL[#subfolder][,ref]`, a URL or a path; or a mapping. */
export function parseCollection(entry: Value, position?: Position, warn?: Warn): Requirement {
  const fields = entry instanceof Dict ? fieldsOf(entry) : { name: str(entry) };
  for (const key of Object.keys(fields).filter((each) => !COLLECTION_KEYS.includes(each))) {
    const place = position ? ` (${formatPosition(position)})` : '';
    const hint = suggest(key, COLLECTION_KEYS) ?? '';
    warn?.(`A collection's key '${key}' is ignored, as by ansible-galaxy${place}. ${hint}`.trim());
  }
  if ((fields.signatures ?? '[]') !== '[]')
    fail("A collection's signatures cannot be verified by kedge", position);
  const typed = fields.type === undefined ? undefined : COLLECTION_TYPES.get(fields.type);
  if (fields.type !== undefined && !typed)
    fail(`'${fields.type}' is not a type of collection source`, position);
  const written =
    (typed && typed !== 'galaxy' ? fields.source : undefined) ?? fields.name ?? fields.source;
  if (written === undefined) fail('A collection needs a name', position);
  const [, name = '', range] = /^([\w.]+)(?::|(?=[<>=!])|$)(.*)$/.exec(written) ?? [];
  const guess = statOf(written)?.isDirectory() ? 'folder' : originOf(written);
  const from =
    typed ??
    (isCollectionName(name) && !range?.includes('/') && guess !== 'archive' ? 'galaxy' : guess);
  if (from === 'galaxy') {
    if (!isCollectionName(name))
      fail(`'${written}' is not a collection's name, such as community.general`, position);
    return {
      kind: 'collection',
      from,
      source: name,
      name,
      version: fields.version ?? (range || '*'),
      server: fields.source,
    };
  }
  if (from !== 'git') return { kind: 'collection', from, source: written };
  const [, source = '', subfolder, ref] =
    /^(?:git\+)?([^#,]*)(?:#([^,]*))?(?:,(.*))?$/.exec(written) ?? [];
  if (subfolder?.split('/').includes('..'))
    fail(`The folder '${subfolder}' is outside the repository`, position);
  const version = fields.version ?? ref;
  return {
    kind: 'collection',
    from,
    source,
    subfolder,
    version: version === '*' ? undefined : version,
  };
}

function parseRoles(list: Value | undefined, file: string, depth: number): Requirement[] {
  return toList(list).flatMap((entry, at) => {
    const position = positionOf(list, at) ?? { file };
    if (entry instanceof Dict && (entry.has('hosts') || entry.has('import_playbook'))) return [];
    if (!(entry instanceof Dict && entry.has('include'))) return [parseRole(entry, position)];
    if (depth >= MOST_INCLUDES) fail('The requirements include each other without end', position);
    const name = str(entry.get('include') ?? '');
    const beside = resolve(dirname(file), name);
    return readRequirements(statOf(beside) ? beside : resolve(name), undefined, depth + 1);
  });
}

/** A list of roles, or a mapping with `roles` and `collections`. */
export function readRequirements(file: string, warn?: Warn, depth = 0): Requirement[] {
  const document = loadYamlFile(file);
  if (document === undefined) fail(`The requirements file '${file}' does not exist.`);
  if (document === null || Array.isArray(document)) return parseRoles(document, file, depth);
  if (!(document instanceof Dict))
    fail('Requirements must be a list of roles, or roles and collections', { file });
  const stray = document.keys().find((key) => key !== 'roles' && key !== 'collections');
  if (stray !== undefined) {
    fail(
      `'${str(stray)}' is neither roles nor collections`,
      positionOf(document, stray) ?? { file },
    );
  }
  const collections = document.get('collections');
  return [
    ...parseRoles(document.get('roles'), file, depth),
    ...toList(collections).map((entry, at) =>
      parseCollection(entry, positionOf(collections, at) ?? { file }, warn),
    ),
  ];
}
