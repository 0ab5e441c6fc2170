// The short names that Ansible answers to, whether or not it is on this machine.
// scripts/collection-names.ts lists them.
import names from './ansible-names.json';

/** The collection to which Ansible passes a short name. */
export function collectionWith(kind: keyof typeof names, name: string): string | undefined {
  return Object.entries(names[kind]).find(([, list]) => ` ${list} `.includes(` ${name} `))?.[0];
}

export const CORE_COLLECTION = /^ansible\.(builtin|legacy)$/;
