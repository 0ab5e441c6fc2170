import type { Templar } from '../../../template/templar.ts';
import { truthy } from '../../../values/compare.ts';
import { parseBoolean } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str, typeName } from '../../../values/repr.ts';
import { Unsafe, type Value } from '../../../values/value.ts';
import { safeGroupName, type Host } from '../fleet.ts';
import type { Inventory } from '../inventory.ts';
import { mergeLevels } from '../variable-files.ts';
import { templarOver } from '../templar.ts';
import { dictOption, dictsOption, pluginFormat } from './plugin-file.ts';

/** What follows the prefix in each group's name. */
function keyedNames(key: Value, rule: Dict, separator: string): string[] {
  const fallback = rule.get('default_value') ?? null;
  const orDefault = (value: Value): string =>
    str(value === '' && fallback !== null ? fallback : value);
  if (typeof key === 'string') return [orDefault(key)];
  if (Array.isArray(key)) return key.map(orDefault);
  if (!(key instanceof Dict)) {
    throw new KedgeError(
      'Invalid group name format, expected a string or a list of them or dictionary, got: ' +
        `${typeName(key)}`,
    );
  }
  const trails = parseBoolean(rule.get('trailing_separator')) ?? true;
  return key
    .entries()
    .map(
      ([name, value]) => str(name) + (value === '' && !trails ? '' : separator + orDefault(value)),
    );
}

/** Applies one file's rules to one host. */
class Construction {
  private readonly strict: boolean;

  constructor(
    private readonly options: Dict,
    private readonly inventory: Inventory,
    private readonly host: Host,
  ) {
    this.strict = this.flag('strict', false);
  }

  compose(): void {
    const { inventory, host } = this;
    for (const [name, expression] of dictOption(this.options, 'compose')) {
      const templar = this.templar();
      const composed = this.attempt(`Could not set ${str(name)} for host ${host.name}`, () =>
        templar.track(() => templar.render(`{{ ${str(expression)} }}`)),
      );
      if (!composed) continue;
      inventory.fleet.assign(
        host,
        new Dict().set(name, composed.tainted ? new Unsafe(composed.value) : composed.value),
      );
    }
  }

  joinGroups(): void {
    const {
      inventory: { fleet },
      host,
    } = this;
    const templar = this.templar();
    for (const [name, condition] of dictOption(this.options, 'groups')) {
      const holds = this.attempt(`Could not add host ${host.name} to group ${str(name)}`, () =>
        truthy(templar.evaluate(str(condition))),
      );
      if (holds) fleet.enrol(fleet.group(safeGroupName(str(name))), host);
    }
  }

  joinKeyedGroups(): void {
    const templar = this.templar();
    for (const rule of dictsOption(this.options, 'keyed_groups')) {
      const expression = str(rule.get('key') ?? null);
      const hasDefault = (rule.get('default_value') ?? null) !== null;
      if (hasDefault && rule.has('trailing_separator')) {
        throw new KedgeError(
          'parameters are mutually exclusive for keyed groups: default_value|trailing_separator',
        );
      }
      const [key, parent] =
        this.attempt(
          `Could not generate group for host ${this.host.name} from ${expression} entry`,
          () => [
            templar.render(`{{ ${expression} }}`),
            templar.render(rule.get('parent_group') ?? ''),
          ],
        ) ?? [];
      if (key === undefined) continue;
      if (truthy(key) || (key === '' && hasDefault)) this.joinKeyed(key, rule, str(parent ?? ''));
      else if (this.strict && !Array.isArray(key) && !(key instanceof Dict)) {
        throw new KedgeError(
          `No key or key resulted empty for ${expression} in host ${this.host.name}, invalid entry`,
        );
      }
    }
  }

  private joinKeyed(key: Value, rule: Dict, parent: string): void {
    const { fleet } = this.inventory;
    const prefix = str(rule.get('prefix') ?? '');
    const separator = str(rule.get('separator') ?? '_');
    const start = prefix === '' && !this.flag('leading_separator', true) ? '' : prefix + separator;
    for (const name of keyedNames(key, rule, separator)) {
      const group = fleet.group(safeGroupName(start + name));
      fleet.enrol(group, this.host);
      if (parent !== '') fleet.adopt(fleet.group(safeGroupName(parent)), group);
    }
  }

  private flag(name: string, fallback: boolean): boolean {
    return parseBoolean(this.options.get(name)) ?? fallback;
  }

  /** Sees the host as it is now, with what earlier rules gave it. */
  private templar(): Templar {
    const { inventory, host } = this;
    const { fleet, context, variableFiles } = inventory;
    const groups = [fleet.all, ...fleet.groupsOf(host)];
    const folders = this.flag('use_vars_plugins', false) ? inventory.folders : [];
    const usesExtra = this.flag('use_extra_vars', context.config.bool('INVENTORY_USE_EXTRA_VARS'));
    const levels = [
      ...groups.map(({ variables }) => variables),
      ...variableFiles.levels(
        folders,
        'group_vars',
        groups.map(({ name }) => name),
      ),
      host.variables,
      inventory.magicVariablesOf(host.name),
      ...variableFiles.levels(folders, 'host_vars', [host.name]),
      ...(usesExtra ? [context.extraVars] : []),
    ];
    return templarOver(mergeLevels(levels, fleet.deep), inventory);
  }

  /** Unless `strict` is set, a rule that fails for a host does not apply to it. */
  private attempt<Result>(complaint: string, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      if (this.strict) throw new KedgeError(`${complaint}: ${error.message}`);
      return undefined;
    }
  }
}

/** Makes variables and groups from what the earlier sources say of each host. */
export const constructed = pluginFormat('constructed', (options, inventory) => {
  for (const host of inventory.fleet.hosts.values()) {
    const construction = new Construction(options, inventory, host);
    construction.compose();
    construction.joinGroups();
    construction.joinKeyedGroups();
  }
});
