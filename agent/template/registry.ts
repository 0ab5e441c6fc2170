import { suggest } from '../values/suggest.ts';
import type { Value } from '../values/value.ts';
import { ansibleFilters, ansibleTests } from './ansible/index.ts';
import { jinjaFilters, jinjaTests } from './builtins/index.ts';
import { lookups as builtinLookups } from './lookups/index.ts';
import { shortName, UnknownPlugin } from './plugin-names.ts';
import type { Call, Filter, Lookup, PluginGroup, Test } from './plugin.ts';
import { Range } from './runtime/collections.ts';
import { unroll } from './runtime/sequences.ts';

/** Finds one of a repository's own plugins by the name that a template gives it. */
export type PluginSource<Plugin> = (name: string) => Plugin | undefined;

const CORE_COLLECTIONS = ['ansible.builtin', 'ansible.legacy'];

/** The plugins of one kind, each loaded when it is first used. */
export class Registry<Plugin> {
  private readonly found = new Map<string, Plugin>();
  private readonly sources: PluginSource<Plugin>[] = [];

  constructor(
    private readonly groups: () => readonly PluginGroup<Plugin>[],
    private readonly missing: (name: string) => string,
  ) {}

  /** Puts a repository's plugins ahead of the built-in ones. */
  prefer(source: PluginSource<Plugin>): void {
    this.sources.unshift(source);
    this.found.clear();
  }

  /** Plugins are sought anew, since more have come. */
  forget(): void {
    this.found.clear();
  }

  isBuiltIn(name: string): boolean {
    return this.groupOf(name) !== undefined;
  }

  names(): string[] {
    return this.groups().flatMap((group) => group.names);
  }

  find(name: string): Plugin | undefined {
    let plugin = this.found.get(name);
    for (const source of this.sources) plugin ??= source(name);
    plugin ??= this.groupOf(name)?.load()[shortName(name)];
    if (plugin) this.found.set(name, plugin);
    return plugin;
  }

  get(name: string): Plugin {
    const plugin = this.find(name);
    if (plugin) return plugin;
    throw new UnknownPlugin(this.missing(name), { hint: suggest(shortName(name), this.names()) });
  }

  private groupOf(name: string): PluginGroup<Plugin> | undefined {
    const short = shortName(name);
    const collection = name.slice(0, -short.length - 1);
    const anywhere = short === name || CORE_COLLECTIONS.includes(collection);
    return this.groups().find(
      (group) =>
        group.names.includes(short) && (anywhere || group.collections?.includes(collection)),
    );
  }
}

type Applied<Result> = (value: Value, call: Call) => Result;

/** Also those in a list, as in `[range(3), range(5, 8)] | flatten`. */
function unrollRanges(value: Value): Value {
  return Array.isArray(value) && value.some((item) => item instanceof Range)
    ? value.map(unroll)
    : unroll(value);
}

/** Most of these make text of their value. */
const TAKE_RANGES =
  'type_debug random hash md5 sha1 checksum quote b64encode mandatory from_yaml'.split(' ');

/**
 * Ansible's other plugins get ranges and the views of dicts as lists, and so need not know of them.
 */
function withLists<Result>(group: PluginGroup<Applied<Result>>): PluginGroup<Applied<Result>> {
  const adapt = (plugin: Applied<Result>): Applied<Result> => {
    return (value, call) =>
      plugin(TAKE_RANGES.includes(shortName(call.name)) ? value : unrollRanges(value), {
        ...call,
        args: call.args.map(unroll),
      });
  };
  const load = (): Record<string, Applied<Result>> =>
    Object.fromEntries(Object.entries(group.load()).map(([name, plugin]) => [name, adapt(plugin)]));
  return { ...group, load };
}

export const filters = new Registry<Filter>(
  () => [...ansibleFilters.map(withLists), ...jinjaFilters],
  (name) =>
    `template error while templating string: Could not load "${name}": No filter named '${name}'.`,
);
export const tests = new Registry<Test>(
  () => [...ansibleTests.map(withLists), ...jinjaTests],
  (name) =>
    `template error while templating string: Could not load "${name}": No test named '${name}'.`,
);
export const lookups = new Registry<Lookup>(
  () => builtinLookups,
  (name) => `lookup plugin (${name}) not found`,
);
