import { modules } from './catalog.generated.ts';
import type { Module } from './kit/module.ts';

/** Collections whose modules once lived in, and still answer to, one of these. */
const FORMER_HOMES = ['ansible.builtin', 'ansible.legacy', 'community.general'];

const RENAMED = new Map([
  ['ansible.mysql', 'community.mysql'],
  ['ansible.mariadb', 'community.mysql'],
]);

/** One of kedge's own modules, by its short or its fully qualified name. */
export function findModule(name: string): Module | undefined {
  const dot = name.lastIndexOf('.');
  // ansible.mariadb has the modules of community.mysql under names of its own.
  const module = modules.get(name.slice(dot + 1).replace(/^mariadb_/, 'mysql_'))?.();
  if (!module || dot < 0) return module;
  // Deeper names, such as community.general.system.ufw, are old spellings of the same module.
  const collection = name.split('.', 2).join('.');
  const home = RENAMED.get(collection) ?? collection;
  return home === module.collection || FORMER_HOMES.includes(collection) ? module : undefined;
}

export function isModule(name: string): boolean {
  return findModule(name) !== undefined;
}

export function moduleNames(): string[] {
  return [...modules.keys()];
}

/** The groups of `module_defaults` that have all of a collection's modules. */
const WHOLE_GROUPS = new Map([
  ['docker', 'community.docker'],
  ['community.docker.docker', 'community.docker'],
  ['community.postgresql.all', 'community.postgresql'],
  ['community.mysql.all', 'community.mysql'],
  ['ansible.mysql.all', 'community.mysql'],
  ['ansible.mariadb.all', 'community.mysql'],
]);

/**
 * Whether such a group has one of kedge's own modules. The host may lack the collection that would
 * say so.
 */
export function isInOwnGroup(group: string, module: Module): boolean {
  return module.collection !== undefined && WHOLE_GROUPS.get(group) === module.collection;
}
