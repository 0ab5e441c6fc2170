import type { Dict } from '../values/dict.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';

/** What templates and lookups need from the run around them. */
export interface Scope {
  /** A variable as it was defined, unrendered. Data from the host comes wrapped in `Unsafe`. */
  variable(name: string): Value | undefined;
  variableNames(): Iterable<string>;
  /**
   * The folders in which `files/`, `templates/` and `vars/` are sought, nearest first. The last is
   * the playbook's.
   */
  readonly searchPath: readonly string[];
  readonly site: SiteServices;
  /** Whether the playbook goes on from a failure here, by `rescue` or `ignore_errors`. */
  readonly handlesFailure?: () => boolean;
}

/** The parts of a scope that last for a whole run. */
export interface SiteServices {
  /** The value of an Ansible setting by its documented name, such as DEFAULT_JINJA2_NATIVE. */
  setting(name: string): Value | undefined;
  /** Opens vault text with the run's passwords. */
  decrypt(vaultText: string): Buffer;
  /** The names of the inventory's hosts that match a pattern. */
  matchHosts(pattern: string): string[];
  warn(message: string): void;
}

/** A scope with more unrendered variables on top. */
export function scopeWith(scope: Scope, variables: Dict): Scope {
  return {
    variable: (name) => (variables.has(name) ? variables.get(name) : scope.variable(name)),
    variableNames: () => new Set([...scope.variableNames(), ...variables.keys().map(str)]),
    searchPath: scope.searchPath,
    site: scope.site,
    handlesFailure: scope.handlesFailure,
  };
}
