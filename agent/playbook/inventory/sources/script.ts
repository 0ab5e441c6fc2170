import { isExecutable } from '../../../host/programs.ts';
import { runScriptSync } from '../../../host/task-programs.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import { str, typeName } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { loadYaml } from '../../../values/yaml/load.ts';
import type { Fleet, Host } from '../fleet.ts';
import type { Inventory } from '../inventory.ts';
import type { SourceFormat } from './format.ts';

const DEADLINE_MS = 600_000;

function query(argv: string[], { context: { config, site } }: Inventory): Dict {
  const { rc, stdout, stderr } = runScriptSync(argv, {
    ...config.surroundings,
    timeoutMs: DEADLINE_MS,
  });
  const script = `Inventory script (${argv.join(' ')})`;
  if (rc !== 0)
    throw new KedgeError(`${script} had an execution error: ${stderr.trim() || `exit code ${rc}`}`);
  if (stderr.trim() !== '' && config.bool('INVENTORY_PLUGIN_SCRIPT_STDERR'))
    site.warn(`${script}: ${stderr.trim()}`);
  if (stdout.trim() === '' && argv[1] === '--host') return new Dict();
  try {
    const data = loadYaml(stdout);
    if (data instanceof Dict) return data;
    throw new KedgeError(`it needs to be a JSON dict, not ${typeName(data)}`);
  } catch (error) {
    throw new KedgeError(
      `failed to parse executable inventory script results from ${argv[0]}: ${messageOf(error)}`,
    );
  }
}

/**
 * A group is a dict of `hosts`, `vars` and `children`, or a list of hosts, or the variables of a
 * host of its name.
 */
function definitionOf(name: string, data: Value): Dict {
  if (!(data instanceof Dict)) return new Dict([['hosts', data]]);
  if (['hosts', 'vars', 'children'].some((key) => data.has(key))) return data;
  return new Dict().set('hosts', [name]).set('vars', data);
}

function readGroup(name: string, data: Value, fleet: Fleet): Host[] {
  const definition = definitionOf(name, data);
  const hosts = definition.get('hosts') ?? [];
  const variables = definition.get('vars') ?? new Dict();
  const children = definition.get('children') ?? [];
  if (!Array.isArray(hosts))
    throw new KedgeError(`You defined a group '${name}' with bad data for the host list`);
  if (!(variables instanceof Dict))
    throw new KedgeError(`You defined a group '${name}' with bad data for variables`);
  if (!(Array.isArray(children) || children instanceof Dict)) {
    throw new KedgeError(`You defined a group '${name}' with bad data for its children`);
  }
  const group = fleet.group(name);
  const members = hosts.map((host) => fleet.host(str(host)));
  for (const host of members) fleet.enrol(group, host);
  fleet.assign(group, variables);
  for (const child of children instanceof Dict ? children.keys() : children)
    fleet.adopt(group, fleet.group(str(child)));
  return members;
}

export const script: SourceFormat = {
  accepts: (source) => isExecutable(source),
  read(path, inventory) {
    const listing = query([path, '--list'], inventory);
    const groups = listing.entries().filter(([name]) => name !== '_meta');
    const hosts = new Set(
      groups.flatMap(([name, data]) => readGroup(str(name), data, inventory.fleet)),
    );
    const meta = listing.get('_meta');
    const hostvars = meta instanceof Dict ? meta.get('hostvars') : undefined;
    for (const host of hosts) {
      const given =
        hostvars instanceof Dict
          ? hostvars.get(host.name)
          : query([path, '--host', host.name], inventory);
      if (given instanceof Dict) inventory.fleet.assign(host, given);
      else if (given !== undefined)
        throw new KedgeError(`The variables of host '${host.name}' must be a dict`);
    }
  },
};
