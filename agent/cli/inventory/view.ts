import type { Group } from '../../playbook/inventory/fleet.ts';
import type { Inventory } from '../../playbook/inventory/inventory.ts';
import { mergeLevels } from '../../playbook/inventory/variable-files.ts';
import { compareText } from '../../values/compare.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, Vaulted, type Value } from '../../values/value.ts';

const MAGIC = [
  'inventory_hostname',
  'inventory_hostname_short',
  'group_names',
  'inventory_file',
  'inventory_dir',
];

export interface ViewOptions {
  playbookDirs: readonly string[];
  /** Variables stay with the group or the host that defines them. */
  exported: boolean;
  /** The hosts to show; undefined for all. */
  limit: ReadonlySet<string> | undefined;
}

function unlessEmpty<Collection extends Dict | Value[]>(
  collection: Collection,
): Collection | undefined {
  return (collection instanceof Dict ? collection.size : collection.length) > 0
    ? collection
    : undefined;
}

/** A copy with each `!unsafe` and `!vault` value replaced. */
export function replaceTagged(value: Value, replace: (tagged: Unsafe | Vaulted) => Value): Value {
  if (value instanceof Unsafe || value instanceof Vaulted) return replace(value);
  if (Array.isArray(value)) return value.map((item) => replaceTagged(item, replace));
  return value instanceof Dict
    ? new Dict(value.entries().map(([key, item]) => [key, replaceTagged(item, replace)]))
    : value;
}

/** An inventory in the shapes that `ansible-inventory` prints. */
export class InventoryView {
  constructor(
    private readonly inventory: Inventory,
    private readonly options: ViewOptions,
  ) {}

  hostVariables(name: string): Dict {
    const { inventory, options } = this;
    const own = options.exported ? inventory.fleet.hosts.get(name)?.variables : undefined;
    const levels = own
      ? [own, ...this.fromFiles('host_vars', name)]
      : [inventory.variablesOf(name, options.playbookDirs), inventory.context.extraVars];
    const variables = mergeLevels(levels, inventory.fleet.deep);
    for (const magic of MAGIC) variables.delete(magic);
    return variables;
  }

  /** What an inventory script prints. */
  listing(): Dict {
    const listing = new Dict();
    for (const group of this.inventory.fleet.groups.values()) {
      const children = [...group.children].map(({ name }) => name);
      const entry = toDict({
        hosts: unlessEmpty(this.hostsIn(group)),
        children: unlessEmpty(children),
        vars: this.exportedBy(group),
      });
      if (entry.size > 0) listing.set(group.name, entry);
    }
    const hosts = this.shown(this.inventory.hostNames()).map(
      (name) => [name, this.hostVariables(name)] as const,
    );
    return listing.set(
      '_meta',
      toDict({ hostvars: new Dict(hosts.filter(([, variables]) => variables.size > 0)) }),
    );
  }

  /**
   * What a YAML inventory holds. A host's variables, and a group's content, are given where it
   * first appears.
   */
  tree(group = this.inventory.fleet.all, seen = new Set<string | Group>()): Dict {
    if (seen.has(group)) return new Dict();
    seen.add(group);
    const children = new Dict(
      [...group.children].map((child) => [child.name, this.tree(child, seen)]),
    );
    const hosts = this.hostEntries(group, seen);
    return toDict({ children: unlessEmpty(children), hosts, vars: this.exportedBy(group) });
  }

  /** What a TOML inventory holds. */
  tables(): Dict {
    const { all, groups } = this.inventory.fleet;
    const seen = new Set<string>();
    const tables = [...groups.values()].map((group) => {
      const children = group === all ? [] : [...group.children].map(({ name }) => name);
      const hosts = this.hostEntries(group, seen);
      return [
        group.name,
        toDict({ children: unlessEmpty(children), hosts, vars: this.exportedBy(group) }),
      ] as const;
    });
    return new Dict(tables.filter(([, table]) => table.size > 0));
  }

  graph(group: Group, withVariables: boolean, depth = 0): string[] {
    const line = (text: string, level: number): string =>
      level === 0 ? text : `${'  |'.repeat(level)}--${text}`;
    const variableLines = (read: () => Dict, level: number): string[] =>
      (withVariables ? read().entries() : [])
        .sort(([one], [other]) => compareText(str(one), str(other)))
        .map(([name, value]) => line(`{${str(name)} = ${str(this.revealed(value))}}`, level));
    return [
      line(`@${group.name}:`, depth),
      ...[...group.children].flatMap((child) => this.graph(child, withVariables, depth + 1)),
      ...this.hostsIn(group).flatMap((host) => [
        line(host, depth + 1),
        ...variableLines(() => this.hostVariables(host), depth + 2),
      ]),
      ...variableLines(() => this.groupVariables(group), depth + 1),
    ];
  }

  /** For the formats that have no tags. */
  revealed(value: Value): Value {
    const { site } = this.inventory.context;
    return replaceTagged(value, (tagged) =>
      tagged instanceof Unsafe ? tagged.value : site.decrypt(tagged.ciphertext).toString(),
    );
  }

  private shown(hosts: string[]): string[] {
    return hosts.filter((host) => this.options.limit?.has(host) ?? true);
  }

  private hostsIn(group: Group): string[] {
    return group === this.inventory.fleet.all
      ? []
      : this.shown([...group.hosts].map(({ name }) => name));
  }

  private hostEntries(group: Group, seen: Set<string | Group>): Dict | undefined {
    const entries = new Dict();
    for (const host of this.hostsIn(group)) {
      entries.set(host, seen.has(host) ? new Dict() : this.hostVariables(host));
      seen.add(host);
    }
    return unlessEmpty(entries);
  }

  private fromFiles(kind: 'host_vars' | 'group_vars', name: string): Dict[] {
    return this.inventory.variableFiles.levels(
      [...this.inventory.folders, ...this.options.playbookDirs],
      kind,
      [name],
    );
  }

  private groupVariables(group: Group): Dict {
    const variables = mergeLevels(
      [group.variables, ...this.fromFiles('group_vars', group.name)],
      this.inventory.fleet.deep,
    );
    return group.priority === 1
      ? variables
      : variables.set('ansible_group_priority', group.priority);
  }

  private exportedBy(group: Group): Dict | undefined {
    return this.options.exported ? unlessEmpty(this.groupVariables(group)) : undefined;
  }
}
