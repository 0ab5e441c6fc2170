import { compareText } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import type { AnsibleConfig } from '../config/config.ts';
import { mergeInto } from '../../values/merge.ts';

export interface Host {
  readonly name: string;
  readonly variables: Dict;
  /** The groups that list it, not their ancestors. */
  readonly groups: Set<Group>;
}

export interface Group {
  readonly name: string;
  readonly variables: Dict;
  readonly hosts: Set<Host>;
  readonly children: Set<Group>;
  readonly parents: Set<Group>;
  /** Its longest way up to a group with no parent. */
  depth: number;
  priority: number;
}

/** Python's idea of a name: letters, digits and underscores, with no digit first. */
const INVALID_IN_GROUP_NAME = /^\p{Nd}|[^\p{L}\p{N}_]/gu;

export function safeGroupName(name: string): string {
  // Unicode's categories are slow to compile.
  return /^[a-z_]\w*$/i.test(name) ? name : name.replace(INVALID_IN_GROUP_NAME, '_');
}

/** The groups and all that they lead to, nearest first. */
function reach(start: Iterable<Group>, direction: 'children' | 'parents'): Set<Group> {
  const found = new Set(start);
  for (const group of found) for (const next of group[direction]) found.add(next);
  return found;
}

/** The graph of hosts and groups, which the inventory's sources fill. */
export class Fleet {
  readonly hosts = new Map<string, Host>();
  readonly groups = new Map<string, Group>();
  readonly all: Group;
  readonly ungrouped: Group;
  readonly deep: boolean;
  /** The source that is being read. */
  origin: { file: string; folder: string | null } | undefined;

  constructor(
    private readonly config: AnsibleConfig,
    private readonly warn: (message: string) => void,
  ) {
    this.deep = config.text('DEFAULT_HASH_BEHAVIOUR') === 'merge';
    this.all = this.group('all');
    this.ungrouped = this.group('ungrouped');
    this.adopt(this.all, this.ungrouped);
  }

  /** The group of that name, made if it is new. */
  group(spelling: string): Group {
    if (spelling === '') throw new KedgeError('Invalid empty/false group name provided');
    const name = this.groups.has(spelling) ? spelling : this.validName(spelling);
    let group = this.groups.get(name);
    if (!group) {
      const relatives = {
        hosts: new Set<Host>(),
        children: new Set<Group>(),
        parents: new Set<Group>(),
      };
      group = { name, variables: new Dict(), ...relatives, depth: 0, priority: 1 };
      this.groups.set(name, group);
    }
    return group;
  }

  /** The host of that name, made if it is new. */
  host(name: string, port?: number): Host {
    if (name === '') throw new KedgeError('Invalid empty host name provided');
    let host = this.hosts.get(name);
    if (!host) {
      host = { name, variables: new Dict(), groups: new Set() };
      if (port !== undefined) host.variables.set('ansible_port', port);
      host.variables
        .set('inventory_file', this.origin?.file ?? null)
        .set('inventory_dir', this.origin?.folder ?? null);
      this.hosts.set(name, host);
    }
    return host;
  }

  enrol(group: Group, host: Host): boolean {
    if (group.hosts.has(host)) return false;
    group.hosts.add(host);
    host.groups.add(group);
    return true;
  }

  adopt(parent: Group, child: Group): boolean {
    if (parent.children.has(child)) return false;
    if (parent === child) throw new KedgeError(`can't add group '${child.name}' to itself`);
    if (child === this.all || reach([parent], 'parents').has(child)) {
      throw new KedgeError(
        `Adding group '${child.name}' as child to '${parent.name}' creates a recursive ` +
          'dependency loop.',
      );
    }
    parent.children.add(child);
    child.parents.add(parent);
    const pending = [parent];
    for (const above of pending) {
      for (const below of above === parent ? [child] : above.children) {
        if (below.depth > above.depth) continue;
        below.depth = above.depth + 1;
        pending.push(below);
      }
    }
    return true;
  }

  assign(owner: Host | Group, variables: Dict): void {
    mergeInto(owner.variables, variables, this.deep);
    if (!('priority' in owner) || !variables.has('ansible_group_priority')) return;
    owner.priority = priorityFrom(variables.get('ansible_group_priority') ?? null);
    owner.variables.delete('ansible_group_priority');
  }

  /**
   * Puts each group that has no parent under `all`, and each host that has no group in `ungrouped`.
   */
  reconcile(
    groups: Iterable<Group> = this.groups.values(),
    hosts: Iterable<Host> = this.hosts.values(),
  ): void {
    for (const group of groups)
      if (group !== this.all && group.parents.size === 0) this.adopt(this.all, group);
    for (const host of hosts) {
      if ([...host.groups].every((group) => group === this.all || group === this.ungrouped)) {
        this.enrol(this.ungrouped, host);
      } else {
        this.ungrouped.hosts.delete(host);
        host.groups.delete(this.ungrouped);
      }
    }
  }

  /** A group's own hosts, then those of its descendants. */
  hostsOf(group: Group): string[] {
    const names = new Set<string>();
    for (const { hosts } of reach([group], 'children'))
      for (const { name } of hosts) names.add(name);
    return [...names];
  }

  /** All the groups that a host is in but `all`, from the one whose variables count least. */
  groupsOf(host: Host): Group[] {
    const groups = [...reach(host.groups, 'parents')].filter((group) => group !== this.all);
    return groups.sort(
      (a, b) => a.depth - b.depth || a.priority - b.priority || compareText(a.name, b.name),
    );
  }

  /** A name as `force_valid_group_names` has it. */
  validName(name: string): string {
    const safe = safeGroupName(name);
    if (safe === name) return name;
    const action = this.config.text('TRANSFORM_INVALID_GROUP_CHARS');
    if (action === 'never') {
      this.warn(
        'Invalid characters were found in group names but not replaced, use -vvvv to see details',
      );
    } else if (action === 'always') {
      this.warn(
        'Invalid characters were found in group names and automatically replaced, ' +
          'use -vvvv to see details',
      );
    }
    return action === 'always' || action === 'silently' ? safe : name;
  }
}

function priorityFrom(value: Value): number {
  const priority = Number(str(value));
  if (Number.isNaN(priority))
    throw new KedgeError(`ansible_group_priority must be a number, not '${str(value)}'`);
  return Math.trunc(priority);
}
