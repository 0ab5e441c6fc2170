import { varsOf } from '../../playbook/plays/context.ts';
import type { PlayContents, Role } from '../../playbook/plays/model.ts';
import { allDependencies } from '../../playbook/plays/role.ts';
import { behaves } from '../../values/behaviours.ts';
import { mergeVariables } from '../../values/merge.ts';
import { Dict } from '../../values/dict.ts';
import { oncePer } from '../../values/once.ts';

export interface RoleLayers {
  defaults: Dict[];
  vars: Dict[];
}

/**
 * What a role adds for its own tasks. Before 2.15, the `vars` of its use are part of `role.vars`.
 */
function ownVars(role: Role): Dict[] {
  const given = behaves('roleUseVarsStayInside') ? varsOf(role.entry) : undefined;
  return given ? [role.vars, given] : [role.vars];
}

/**
 * What a task sees of its own role: also what that role depends on, and the roles that led to it.
 */
export const ownRoleLayers = oncePer((chain: readonly Role[]): RoleLayers => {
  const role = chain.at(-1);
  if (!role) return { defaults: [], vars: [] };
  const parents = chain.slice(0, -1);
  const dependencies = allDependencies(role);
  return {
    defaults: [...dependencies, ...parents, role].map(({ defaults }) => defaults),
    vars: [...parents.flatMap(ownVars), ...dependencies.map(({ vars }) => vars), ...ownVars(role)],
  };
});

const merged = new WeakMap<PlayContents, { roleCount: number; defaults: Dict; vars: Dict }>();

/** The levels of a role's variables that the rest of its play sees. */
function exposedLevels({ isPublic }: Role, arePrivate: boolean): (keyof RoleLayers)[] {
  if (isPublic === false) return [];
  if (!arePrivate || (isPublic && behaves('publicOutranksPrivate'))) return ['defaults', 'vars'];
  return behaves('privateRoleDefaults') ? [] : ['defaults'];
}

/** The variables of all of a play's roles, merged once, since a play may have thousands. */
export function playRoleLayers(
  contents: PlayContents,
  site: { mergesDicts: boolean; hasPrivateRoles: boolean },
): RoleLayers {
  const all = merged.get(contents) ?? { roleCount: 0, defaults: new Dict(), vars: new Dict() };
  merged.set(contents, all);
  for (const role of contents.roles.slice(all.roleCount)) {
    for (const level of exposedLevels(role, site.hasPrivateRoles)) {
      for (const { [level]: layer } of [...allDependencies(role), role]) {
        all[level] = site.mergesDicts
          ? mergeVariables(all[level], layer, true)
          : all[level].update(layer);
      }
    }
  }
  all.roleCount = contents.roles.length;
  return { defaults: [all.defaults], vars: [all.vars] };
}
