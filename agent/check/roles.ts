import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../facts/read.ts';
import { isInside, listFolder, realPath } from '../host/files.ts';
import type { RoleRequest } from '../playbook/plays/includes.ts';
import type { Loader } from '../playbook/plays/loader.ts';
import type { Context, Role, RoleFiles } from '../playbook/plays/model.ts';
import { collectionsOf, findRole, type RoleLocation } from '../playbook/plays/role-paths.ts';
import { enterRole, roleFile, roleFolder, roleNameOf } from '../playbook/plays/role.ts';
import { isTemplate } from '../template/templar.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { knownFolders, matchesOf } from './computed-names.ts';
import type { Inspection } from './inspection.ts';
import { checkCommonKeywords, underCondition } from './keywords.ts';
import { filesUnder, isFolder, isYaml, variableFilesUnder } from './layout.ts';
import { isNamedForOtherSystem } from './other-systems.ts';
import { checkFields, checkVariableFile } from './templates.ts';

/** Where the loader seeks a role. */
function roleFolders({ play, library }: Loader, context: Context): string[] {
  const beside = context.roles.slice(-1).map((role) => dirname(role.path));
  return [join(play.folder, 'roles'), ...library.rolesPath, ...beside, play.folder];
}

/** A role as far as finding its files goes. */
export function roleAt(inspection: Inspection, path: string, collection?: string): Role {
  const folder = roleFolder(path);
  const metaFile = roleFile(folder, 'meta');
  const meta = metaFile === undefined ? undefined : inspection.load(metaFile);
  const none = new Dict();
  const name = basename(path);
  return {
    name,
    fullName: name,
    ...folder,
    meta: meta instanceof Dict ? meta : none,
    collection: collection ?? inspection.site.pluginPaths.collectionOf(path),
    defaults: none,
    vars: none,
    params: none,
    entry: none,
    from: {},
    dependencies: [],
    allowDuplicates: false,
    identity: path,
  };
}

interface RoleVisit {
  location: Pick<RoleLocation, 'path' | 'collection'>;
  from: RoleFiles;
  position: Position;
}

function checkEntryFile(
  inspection: Inspection,
  loader: Loader,
  { from, position }: RoleVisit,
  context: Context,
): void {
  const { findings } = inspection;
  const folder = context.isHandler ? 'handlers' : 'tasks';
  const path = context.roles.at(-1)?.path ?? '';
  const name = from[folder];
  if (name === undefined || !isTemplate(name)) {
    const file = findings.attempt(position, () => roleFile(roleFolder(path), folder, name));
    if (file !== undefined) inspection.checkTaskFile(inspection, loader, file, context);
    return;
  }
  const files = filesUnder(join(path, folder)).filter(isYaml);
  for (const match of [name, `${name}.yml`, `${name}.yaml`].flatMap((each) =>
    matchesOf(each, [join(path, folder)], files, {}),
  )) {
    findings.withinSystem(match.isForOtherSystem, () =>
      inspection.checkTaskFile(inspection, loader, match.path, context),
    );
  }
}

export function checkRole(
  inspection: Inspection,
  loader: Loader,
  visit: RoleVisit,
  outer: Context,
): void {
  const { findings, repository, site } = inspection;
  const path = realPath(visit.location.path);
  if (!repository.enter(`${path} ${JSON.stringify(visit.from)}`)) return;
  inspection.roles.add(path);
  site.pluginPaths.addHome(path);
  const role = roleAt(inspection, path, visit.location.collection);
  const context = enterRole({ ...outer, files: [] }, role);
  checkRoleList(inspection, loader, role.meta.get('dependencies'), context);
  for (const isHandler of [true, false])
    checkEntryFile(inspection, loader, visit, { ...context, isHandler });
  // Beside main.yml, a role keeps there what it reads with include_vars.
  for (const file of ['defaults', 'vars'].flatMap((folder) =>
    variableFilesUnder(join(path, folder)),
  )) {
    const isOther = isNamedForOtherSystem(file.slice(path.length));
    findings.withinSystem(isOther, () => checkVariableFile(inspection, file));
  }
}

function checkComputedRole(
  inspection: Inspection,
  loader: Loader,
  request: Request,
  context: Context,
  position: Position,
): void {
  const { findings, repository, site } = inspection;
  const folders = roleFolders(loader, context);
  const direct = folders.filter(
    (folder) =>
      folder !== loader.play.folder && isFolder(folder) && isInside(folder, repository.root),
  );
  const candidates = [
    ...repository.layout.roles,
    ...direct.flatMap((folder) => listFolder(folder).map((name) => join(folder, name))),
  ];
  const [, collection, short = ''] = /^(\w+\.\w+)\.(.+)$/.exec(request.name) ?? [];
  const home = collection && site.pluginPaths.findCollection(collection);
  const matches = home
    ? matchesOf(
        short,
        [join(home, 'roles')],
        attempt(() => listFolder(join(home, 'roles')).map((name) => join(home, 'roles', name))) ??
          [],
        {},
      )
    : matchesOf(request.name, folders, candidates, knownFolders(loader));
  const own = context.roles.map((role) => role.path);
  for (const { path, isForOtherSystem } of matches.filter(
    (match) => isFolder(match.path) && !own.includes(match.path),
  )) {
    // Of several roles that may be meant, not each need have the file that is asked for.
    const asked = Object.entries(request.from).filter(([, file]) => !isTemplate(file));
    if (asked.some(([folder, file]) => !attempt(() => roleFile(roleFolder(path), folder, file))))
      continue;
    const visit = { location: { path, collection: undefined }, from: request.from, position };
    findings.withinSystem(isForOtherSystem, () => checkRole(inspection, loader, visit, context));
  }
}

/** Tells why a role is not here, if that is no fault of the repository. */
function explainAbsentRole(
  inspection: Inspection,
  loader: Loader,
  name: string,
  context: Context,
  position: Position,
): boolean {
  const { repository, findings } = inspection;
  const { absences, root } = repository;
  const names = [
    name,
    ...(name.includes('.')
      ? []
      : collectionsOf(context).map((collection) => `${collection}.${name}`)),
  ];
  if (
    names.some((each) => absences.noteRequired('role', each, position, [root, loader.play.folder]))
  )
    return true;
  const paths = roleFolders(loader, context).map((folder) => resolve(folder, name));
  if (absences.noteSubmodule(name, paths, position)) return true;
  if (!inspection.isLibrary || findings.focus.reach !== 'reached') return false;
  // ansible-galaxy installs what a published role depends on, and gives the role itself the name
  // that its examples use.
  if (context.roles.length === 0 && repository.layout.roles.includes(inspection.home)) return true;
  if (!name.includes('.') || basename(dirname(position.file)) !== 'meta') return false;
  findings.add(
    'warning',
    `the role '${name}' comes from Galaxy, and is not here to be checked`,
    position,
    undefined,
    'absent',
  );
  return true;
}

type Request = Pick<RoleRequest, 'name' | 'from'>;

export function checkRoleUse(
  inspection: Inspection,
  loader: Loader,
  request: Request,
  context: Context,
  position: Position,
): void {
  const { findings, repository } = inspection;
  const { name, from } = request;
  if (isTemplate(name)) return checkComputedRole(inspection, loader, request, context, position);
  let location: RoleLocation;
  try {
    location = findRole(loader, name, context, position);
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    repository.absences.lacksRoles ||= findings.focus.reach === 'reached';
    if (explainAbsentRole(inspection, loader, name, context, position))
      inspection.absentRoles.add(name);
    else findings.addError('broken', error, position);
    return;
  }
  // An absent submodule leaves an empty folder, which loads as a role with no tasks.
  if (repository.absences.noteSubmodule(name, [location.path], position))
    repository.absences.lacksRoles = true;
  else checkRole(inspection, loader, { location, from, position }, context);
}

/** A play's `roles`, or a role's `dependencies`. */
export function checkRoleList(
  inspection: Inspection,
  loader: Loader,
  written: Value | undefined,
  context: Context,
): void {
  for (const [index, entry] of toList(written).entries()) {
    const position = positionOf(written, index) ?? loader.play.position;
    const source = entry instanceof Dict ? entry : new Dict([['role', entry]]);
    underCondition(inspection, source, () => {
      checkFields(inspection, source, [], position);
      checkCommonKeywords(inspection, loader, source, position);
      const name = inspection.findings.attempt(position, () => roleNameOf(entry, position));
      if (name !== undefined)
        checkRoleUse(inspection, loader, { name, from: {} }, context, position);
    });
  }
}
