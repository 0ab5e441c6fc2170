import type { SiteServices } from '../../template/scope.ts';
import { compareText, equals } from '../../values/compare.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import type { KedgeError } from '../../values/errors.ts';
import type { AnsibleConfig } from '../config/config.ts';
import type { DataFiles } from '../data-files.ts';
import { LOCALHOST_NAMES, parseAddress } from './addresses.ts';
import { Fleet, type Group, type Host } from './fleet.ts';
import { PatternMatcher, splitPattern } from './patterns.ts';
import {
  folderOfSource,
  mergeLevels,
  VariableFiles,
  type PythonVarsPlugins,
} from './variable-files.ts';

export interface InventoryContext {
  config: AnsibleConfig;
  files: DataFiles;
  site: SiteServices;
  extraVars: Dict;
  varsPlugins?: PythonVarsPlugins;
  /** Told of each inventory script, which is then not run. */
  skipScript?(path: string): void;
}

/** The hosts, their groups and their variables. */
export class Inventory {
  readonly fleet: Fleet;
  readonly variableFiles: VariableFiles;
  /** The folders beside the sources, where `group_vars` and `host_vars` are sought. */
  readonly folders: string[];
  /**
   * For each source that is there but could not be read, why. Hosts and variables may then be
   * missing.
   */
  readonly broken: KedgeError[] = [];
  private readonly matcher: PatternMatcher;
  private readonly variables = new Map<string, Map<string, Dict>>();
  private members: Dict | undefined;
  private implicit: Host | undefined;

  constructor(
    readonly sources: string[],
    readonly context: InventoryContext,
  ) {
    const warn = (message: string): void => context.site.warn(message);
    this.fleet = new Fleet(context.config, warn);
    this.variableFiles = new VariableFiles(
      context.config,
      context.files,
      warn,
      context.varsPlugins,
    );
    this.folders = sources.flatMap((source) => folderOfSource(source) ?? []);
    this.matcher = new PatternMatcher(this.fleet, (spelling) => this.localhost(spelling));
  }

  /** In the order in which they were defined. The implicit localhost is not among them. */
  hostNames(): string[] {
    return [...this.fleet.hosts.keys()];
  }

  /** Whether it is a host of the inventory, or a name of the implicit localhost. */
  has(host: string): boolean {
    return this.fleet.hosts.has(host) || LOCALHOST_NAMES.includes(host);
  }

  isImplicit(host: string): boolean {
    return !this.fleet.hosts.has(host) && LOCALHOST_NAMES.includes(host);
  }

  /**
   * The one host that `localhost`, `127.0.0.1` and `::1` stand for: the inventory's, or else the
   * implicit one.
   */
  localhost(spelling = 'localhost'): string {
    return (
      LOCALHOST_NAMES.find((name) => this.fleet.hosts.has(name)) ?? this.implicitHost(spelling).name
    );
  }

  /** The hosts for a pattern. A part of it may be `@file`, as `--limit` allows. */
  match(pattern: string | readonly string[]): string[] {
    return pattern.length === 0 ? [] : this.matcher.match(splitPattern(pattern));
  }

  /** The parts of a pattern that name no host and no group. */
  unmatched(pattern: string | readonly string[]): string[] {
    const parts = splitPattern(pattern).map((part) => part.replace(/^[&!]/, ''));
    return parts.filter(
      (part) => !this.fleet.hosts.has(part) && this.matcher.matchPart(part) === undefined,
    );
  }

  /** The `groups` variable. */
  groups(): Dict {
    if (!this.members) {
      this.members = new Dict();
      for (const [name, group] of this.fleet.groups)
        this.members.defer(name, () => this.fleet.hostsOf(group));
    }
    return this.members;
  }

  groupNamesOf(host: string): string[] {
    return this.fleet
      .groupsOf(this.find(host))
      .map(({ name }) => name)
      .sort(compareText);
  }

  /** For `add_host`. The name may end in a port. True if that changed anything. */
  addHost(entry: string, groups: readonly string[], variables: Dict): boolean {
    const { fleet } = this;
    const { name = entry, port } = parseAddress(entry) ?? {};
    const isNew = !fleet.hosts.has(name);
    const host = fleet.host(name, port);
    if (isNew) fleet.enrol(fleet.all, host);
    const before = host.variables.copy();
    fleet.assign(host, variables);
    const named = groups.map((group) => fleet.group(group));
    const joined = named.filter((group) => fleet.enrol(group, host));
    this.changed(host, named);
    return isNew || joined.length > 0 || !equals(before, host.variables);
  }

  /** For `group_by`. True if that changed anything. */
  addToGroup(hostName: string, groupName: string, parents: readonly string[]): boolean {
    const { fleet } = this;
    const host = this.find(hostName);
    const group = fleet.group(groupName);
    const above = parents.map((parent) => fleet.group(parent));
    const adopted = above.filter((parent) => fleet.adopt(parent, group)).length > 0;
    const joined = fleet.enrol(group, host);
    if (adopted) this.variables.clear();
    this.changed(host, [group, ...above]);
    return adopted || joined;
  }

  /**
   * Every level of a host's inventory variables, merged and unrendered. The result is shared: do
   * not change it.
   */
  variablesOf(hostName: string, playbookDirs: readonly string[]): Dict {
    const host = this.find(hostName);
    const known = this.variables.get(host.name) ?? new Map<string, Dict>();
    const key = `${this.variableFiles.plugins().length} ${playbookDirs.join('\0')}`;
    const variables =
      known.get(key) ?? mergeLevels(this.levelsOf(host, playbookDirs), this.fleet.deep);
    this.variables.set(host.name, known.set(key, variables));
    return variables;
  }

  /** The variables that come from a host's name and groups. */
  magicVariablesOf(host: string): Dict {
    const short = /^[\d.]+$/.test(host) ? host : host.split('.')[0];
    return toDict({
      inventory_hostname: host,
      inventory_hostname_short: short,
      group_names: this.groupNamesOf(host),
    });
  }

  private levelsOf(host: Host, playbookDirs: readonly string[]): Dict[] {
    const { fleet, folders, variableFiles: files } = this;
    const groups = fleet.groupsOf(host);
    const names = groups.map(({ name }) => name);
    const groupLevels: Record<string, () => Dict[]> = {
      all_inventory: () => [fleet.all.variables],
      groups_inventory: () => groups.map(({ variables }) => variables),
      all_plugins_inventory: () => files.levels(folders, 'group_vars', ['all']),
      all_plugins_play: () => files.levels(playbookDirs, 'group_vars', ['all']),
      groups_plugins_inventory: () => files.levels(folders, 'group_vars', names),
      groups_plugins_play: () => files.levels(playbookDirs, 'group_vars', names),
    };
    return [
      ...this.context.config
        .list('VARIABLE_PRECEDENCE')
        .flatMap((level) => groupLevels[level]?.() ?? []),
      host.variables,
      this.magicVariablesOf(host.name),
      ...files.levels([...folders, ...playbookDirs], 'host_vars', [host.name]),
    ];
  }

  /**
   * A name that the inventory lacks, as `delegate_to` may give, is a host in no group but `all`.
   */
  private find(name: string): Host {
    const { hosts } = this.fleet;
    const listed = hosts.get(name);
    if (listed) return listed;
    if (!LOCALHOST_NAMES.includes(name)) return { name, variables: new Dict(), groups: new Set() };
    return hosts.get(this.localhost(name)) ?? this.implicitHost(name);
  }

  private implicitHost(name: string): Host {
    return (this.implicit ??= {
      name,
      variables: toDict({
        ansible_python_interpreter: '/usr/bin/python3',
        ansible_connection: 'local',
      }),
      groups: new Set(),
    });
  }

  private changed(host: Host, groups: readonly Group[]): void {
    this.fleet.reconcile(groups, host === this.implicit ? [] : [host]);
    this.variables.delete(host.name);
    this.members = undefined;
  }
}
