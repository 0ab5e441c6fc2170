import type { PlayContents, Role } from '../../playbook/plays/model.ts';
import { allDependencies } from '../../playbook/plays/role.ts';
import { mergeVariables } from '../../values/merge.ts';
import { Dict } from '../../values/dict.ts';
import { oncePer } from '../../values/once.ts';

export interface RoleLayers {
  defaults: Dict[];
  vars: Dict[];
}

/** What a task sees of its own role: also what that role depends on, and the roles that led to it. */
export const ownRoleLayers = oncePer((chain: readonly Role[]): RoleLayers => {
  const role = chain.at(-1);
  if (!role) return { defaults: [], vars: [] };
  const [parents, dependencies] = [chain.slice(0, -1), allDependencies(role)];
  return {
    defaults: [...dependencies, ...parents, role].map(({ defaults }) => defaults),
    vars: [...parents, ...dependencies, role].map(({ vars }) => vars),
  };
});

const merged = new WeakMap<PlayContents, { roleCount: number; defaults: Dict; vars: Dict }>();

/** The variables of all of a play's roles, merged once, since a play may have thousands. */
export function playRoleLayers(contents: PlayContents, deep: boolean): RoleLayers {
  const all = merged.get(contents) ?? { roleCount: 0, defaults: new Dict(), vars: new Dict() };
  merged.set(contents, all);
  for (; all.roleCount < contents.roles.length; all.roleCount++) {
    const layers = ownRoleLayers(contents.roles.slice(all.roleCount, all.roleCount + 1));
    for (const level of ['defaults', 'vars'] as const) {
      for (const layer of layers[level])
        all[level] = deep ? mergeVariables(all[level], layer, true) : all[level].update(layer);
    }
  }
  return { defaults: [all.defaults], vars: [all.vars] };
}
