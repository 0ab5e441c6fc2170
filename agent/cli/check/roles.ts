import { basename, join } from 'node:path';
import type { RoleRequest } from '../../playbook/plays/includes.ts';
import type { Loader } from '../../playbook/plays/loader.ts';
import type { Context, Role } from '../../playbook/plays/model.ts';
import { findRole } from '../../playbook/plays/role-paths.ts';
import { enterRole, roleFile, roleNameOf } from '../../playbook/plays/role.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import type { Position } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';
import { filesUnder, isYaml } from './layout.ts';
import { checkCommonKeywords, checkTaskFile } from './tasks.ts';
import { checkStrings } from './templates.ts';

/** Every task and handler file of a role, whether or not anything names it: most are included under computed names. */
export function checkRole(
  inspection: Inspection,
  loader: Loader,
  path: string,
  outer: Context,
  collection?: string,
): void {
  if (inspection.visited.has(path)) return;
  inspection.visited.add(path);
  const metaFile = roleFile(path, 'meta');
  const loaded = metaFile === undefined ? undefined : inspection.load(metaFile);
  const [meta, none, name] = [loaded instanceof Dict ? loaded : new Dict(), new Dict(), basename(path)];
  const role: Role = {
    name,
    fullName: name,
    path,
    meta,
    collection: collection ?? inspection.pluginPaths.collectionOf(path),
    defaults: none,
    vars: none,
    params: none,
    entry: none,
    from: {},
    dependencies: [],
    allowDuplicates: false,
    identity: path,
  };
  const context = enterRole({ ...outer, files: [], isHandler: false }, role);
  checkRoleList(inspection, loader, meta.get('dependencies'), context);
  for (const [folder, isHandler] of [
    ['handlers', true],
    ['tasks', false],
  ] as const) {
    const main = roleFile(path, folder);
    if (main !== undefined) checkTaskFile(inspection, loader, main, { ...context, isHandler });
    // A file that a handler includes may lie among the tasks, and has been seen as what it is.
    for (const file of filesUnder(join(path, folder)).filter((each) => isYaml(each) && !inspection.visited.has(each))) {
      if (Array.isArray(inspection.load(file))) checkTaskFile(inspection, loader, file, { ...context, isHandler });
    }
  }
}

export function checkRoleUse(
  inspection: Inspection,
  loader: Loader,
  { name, from }: Pick<RoleRequest, 'name' | 'from'>,
  context: Context,
  position: Position,
): void {
  if (isTemplate(name)) return;
  const { required, findings } = inspection;
  const isRequired = required.has(name) || required.has(splitQualified(name)?.collection ?? '');
  const location = findings.attempt(
    position,
    () => findRole(loader, name, context, position),
    isRequired ? 'warning' : 'broken',
  );
  inspection.lacksRoles ||= !location;
  if (!location) return;
  inspection.pluginPaths.addHome(location.path);
  for (const [folder, file] of Object.entries(from)) {
    if (!isTemplate(file)) findings.attempt(position, () => roleFile(location.path, folder, file));
  }
  checkRole(inspection, loader, location.path, context, location.collection);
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
    checkStrings(inspection, entry, position);
    if (entry instanceof Dict) checkCommonKeywords(inspection, entry, position);
    const name = inspection.findings.attempt(position, () => roleNameOf(entry, position));
    if (name !== undefined) checkRoleUse(inspection, loader, { name, from: {} }, context, position);
  }
}
