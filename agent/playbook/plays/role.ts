import { basename, join, relative, resolve } from 'node:path';
import { listFolder, statOf } from '../../host/files.ts';
import { isTemplate } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError, type Position } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { isInt, type Value } from '../../values/value.ts';
import { toWire } from '../../values/wire.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { mergeVariables } from '../../values/merge.ts';
import { renderStatic, varsOf } from './context.ts';
import { ROLE_KEYWORDS } from './keywords.ts';
import type { Loader } from './loader.ts';
import type { Context, Role, RoleFiles, RoleFolder } from './model.ts';
import { findRole } from './role-paths.ts';

const EXTENSIONS = ['.yml', '.yaml', '.json'];

export function roleFolder(path: string): RoleFolder {
  return { path, parts: listFolder(path) };
}

/** A role's tasks/main.yml or the like. A `name` that was asked for must exist. */
export function roleFile(
  { path: rolePath, parts }: RoleFolder,
  folder: string,
  name?: string,
  usual = 'main',
): string | undefined {
  if (name === undefined && !parts.includes(folder)) return undefined;
  const endings = name === undefined ? [...EXTENSIONS, ''] : ['', ...EXTENSIONS];
  const base =
    name === undefined ? `${rolePath}/${folder}/${usual}` : resolve(rolePath, folder, name);
  if (name !== undefined && relative(rolePath, base).startsWith('..')) {
    throw new ParseError(
      `Failed loading '${base}' for role (${basename(rolePath)}) as it is not inside the ` +
        'expected role path',
    );
  }
  const isVariables = folder === 'vars' || folder === 'defaults';
  const fits = (path: string): boolean =>
    isVariables ? statOf(path) !== undefined : statOf(path)?.isFile() === true;
  const found = parts.includes(folder)
    ? endings.map((ending) => base + ending).find(fits)
    : undefined;
  if (found !== undefined || name === undefined) return found;
  throw new ParseError(`Could not find specified file in role: ${folder}/${name}`);
}

function roleVariables(
  { library }: Loader,
  role: RoleFolder,
  folder: string,
  name: string | undefined,
): Dict {
  const path = roleFile(role, folder, name);
  if (path === undefined) return new Dict();
  if (!statOf(path)?.isDirectory()) return library.files.loadVars(path);
  const deep = library.config.text('DEFAULT_HASH_BEHAVIOUR') === 'merge';
  const parts = library.files
    .varsFilesOf(join(path, '..'), basename(path))
    .map((file) => library.files.loadVars(file));
  return parts.reduce((low, high) => mergeVariables(low, high, deep), new Dict());
}

/** An entry of `roles` or `dependencies`, as a mapping with `role` set. */
function normalEntry(written: Value, position: Position | undefined): Dict {
  const entry = written instanceof Dict ? written : new Dict([['role', written]]);
  const source = entry.get('src');
  const fromSource =
    typeof source === 'string'
      ? basename(source).replace(/(\.git|\.tar\.gz)?(,.*)?$/, '')
      : undefined;
  const name = entry.get('role') ?? entry.get('name') ?? fromSource;
  if (typeof name !== 'string' && !isInt(name)) {
    throw new ParseError('role definitions must contain a role name', { position });
  }
  return entry.get('role') === str(name) ? entry : entry.copy().set('role', str(name));
}

/** "URL,VERSION,NAME", as a role's dependencies may still be written. */
function nameOfRequirement(name: string): string {
  if (isTemplate(name) || !/[,:]/.test(name)) return name;
  const [source = '', , alias] = name.split(',');
  return alias ?? basename(source).replace(/\.git$|\.tar\.gz$/, '');
}

/** The role that an entry of `roles` or `dependencies` names, unrendered. */
export function roleNameOf(written: Value, position: Position | undefined): string {
  return nameOfRequirement(str(normalEntry(written, position).get('role') ?? ''));
}

export interface RoleUse {
  from?: RoleFiles;
  /**
   * Set by `include_role` and `import_role`, whose word on this counts in place of the role's own.
   */
  allowDuplicates?: boolean;
  isPublic?: boolean;
  /** Those of an `include_role`. Each item of its loop is another use. */
  loopVariables?: Dict;
}

/**
 * Reads a role's variables and dependencies. Its tasks depend on where it is used, and are loaded
 * apart.
 */
export function loadRole(
  loader: Loader,
  written: Value,
  context: Context,
  at: Position | undefined,
  use: RoleUse = {},
): Role {
  const entry = normalEntry(written, at);
  const name = str(renderStatic(loader, roleNameOf(entry, at), context, at));
  const location = findRole(loader, name, context, at);
  const { path, collection } = location;
  const { from = {} } = use;
  const home = roleFolder(path);
  if (collection === undefined) loader.library.pluginPaths.addHome(path, home.parts);
  try {
    const metaFile = roleFile(home, 'meta');
    const meta = metaFile === undefined ? new Dict() : loader.library.files.loadVars(metaFile);
    const isGalaxyKey = (key: Value): boolean =>
      entry.has('src') && ['src', 'scm', 'version'].includes(str(key));
    const params = new Dict(
      entry.entries().filter(([key]) => !ROLE_KEYWORDS.has(str(key)) && !isGalaxyKey(key)),
    );
    const entryVars = varsOf(entry);
    const ownVars = roleVariables(loader, home, 'vars', from.vars);
    const deep = loader.library.config.text('DEFAULT_HASH_BEHAVIOUR') === 'merge';
    const distinctions = [
      params,
      entryVars?.size ? entryVars : null,
      toList(entry.get('when')),
      toList(entry.get('tags')),
    ];
    const item = use.loopVariables && toWire(use.loopVariables);
    const dependencies: Role[] = [];
    const role: Role = {
      name: location.name,
      collection,
      path,
      parts: home.parts,
      fullName: collection === undefined ? location.name : `${collection}.${location.name}`,
      defaults: roleVariables(loader, home, 'defaults', from.defaults),
      vars:
        entryVars && !behaves('roleUseVarsStayInside')
          ? mergeVariables(entryVars, ownVars, deep)
          : ownVars,
      params,
      isPublic: use.isPublic,
      dependencies,
      allowDuplicates: use.allowDuplicates ?? parseBoolean(meta.get('allow_duplicates')) ?? false,
      identity: JSON.stringify([
        path,
        repr(distinctions),
        from,
        use.allowDuplicates !== undefined,
        item,
      ]),
      entry,
      meta,
      from,
    };
    dependencies.push(...loadDependencies(loader, role, context));
    return role;
  } catch (error) {
    if (error instanceof KedgeError) error.position ??= at;
    throw error;
  }
}

/** A role sees its own collection and those that its meta file lists, not the play's. */
export function enterRole(outer: Context, role: Role): Context {
  const collections = [...toList(role.collection), ...toList(role.meta.get('collections'))];
  const keywords =
    collections.length > 0 ? { ...outer.keywords, collections: [collections] } : outer.keywords;
  return { ...outer, keywords, roles: [...outer.roles, role] };
}

function loadDependencies(loader: Loader, role: Role, outer: Context): Role[] {
  const written = role.meta.get('dependencies') ?? [];
  const position = positionOf(role.meta, 'dependencies');
  if (!Array.isArray(written))
    throw new ParseError('Expected role dependencies to be a list.', { position });
  if (written.length === 0) return [];
  // A role may include itself under a condition, so only a long chain of the same role is a loop.
  if (outer.roles.filter((parent) => parent.path === role.path).length > 50) {
    throw new ParseError(
      `A recursion loop was detected with the roles specified: '${role.name}' depends on itself`,
      { position },
    );
  }
  const context = enterRole(outer, role);
  return written.map((entry, index) =>
    loadRole(loader, entry, context, positionOf(written, index)),
  );
}

/** A role's dependencies at every depth, deepest first. */
export function allDependencies(role: Role): Role[] {
  return role.dependencies.flatMap((dependency) => [...allDependencies(dependency), dependency]);
}
