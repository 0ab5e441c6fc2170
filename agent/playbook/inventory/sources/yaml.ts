import { extname } from 'node:path';
import { statOf } from '../../../host/files.ts';
import { truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { ParseError } from '../../../values/errors.ts';
import { repr, str, typeName } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import { positionOf } from '../../../values/yaml/positions.ts';
import { expandHosts } from '../addresses.ts';
import type { Group } from '../fleet.ts';
import type { Inventory } from '../inventory.ts';
import type { SourceFormat } from './format.ts';

const SECTIONS = ['vars', 'children', 'hosts'];

/** A section's entries. A lone name stands for a dict with that key. */
function sectionOf(definition: Dict, key: string, group: string): Dict {
  const section = definition.get(key) ?? new Dict();
  if (section instanceof Dict) return section;
  if (typeof section === 'string') return new Dict([[section, null]]);
  throw new ParseError(
    `Invalid "${key}" entry for "${group}" group, requires a dictionary, ` +
      `found "${typeName(section)}" instead.`,
    { position: positionOf(definition, key), hint: "Write each entry as 'name:', with no dash." },
  );
}

function readHosts(hosts: Dict, group: Group, { fleet }: Inventory): void {
  for (const [entry, variables] of hosts) {
    const fail = (message: string): never => {
      throw new ParseError(message, { position: positionOf(hosts, entry) });
    };
    if (typeof entry !== 'string')
      return fail(`Host pattern ${repr(entry)} must be a string. Put it in quotes.`);
    if (truthy(variables) && !(variables instanceof Dict)) {
      fail(`Invalid data from file, expected dictionary and got: ${typeName(variables)}`);
    }
    const { names, port } = expandHosts(entry);
    for (const name of names) {
      const host = fleet.host(name, port);
      fleet.enrol(group, host);
      if (variables instanceof Dict) fleet.assign(host, variables);
    }
  }
}

function readGroup(name: Value, definition: Value, inventory: Inventory): Group | undefined {
  const { fleet, context } = inventory;
  if (definition !== null && !(definition instanceof Dict)) {
    context.site.warn(`Skipping '${str(name)}' as this is not a valid group definition`);
    return undefined;
  }
  if (typeof name !== 'string')
    throw new ParseError(`Group name ${repr(name)} must be a string. Put it in quotes.`);
  const group = fleet.group(name);
  if (definition === null) return group;
  const sections = new Map(SECTIONS.map((key) => [key, sectionOf(definition, key, name)]));
  for (const key of definition.keys().map(str)) {
    const section = sections.get(key);
    if (!section) {
      context.site.warn(
        `Skipping unexpected key (${key}) in group (${name}), only "vars", ` +
          '"children" and "hosts" are valid',
      );
    } else if (key === 'vars') fleet.assign(group, section);
    else if (key === 'hosts') readHosts(section, group, inventory);
    else {
      for (const [childName, childDefinition] of section) {
        const child = readGroup(childName, childDefinition, inventory);
        if (child) fleet.adopt(group, child);
      }
    }
  }
  return group;
}

export function readGroups(data: Value, syntax: string, inventory: Inventory): void {
  if (!truthy(data)) throw new ParseError(`Parsed empty ${syntax} file`);
  if (!(data instanceof Dict)) {
    throw new ParseError(
      `${syntax} inventory has invalid structure, it should be a dictionary, got: ` +
        `${typeName(data)}`,
    );
  }
  if (truthy(data.get('plugin') ?? null)) {
    throw new ParseError(`Plugin configuration ${syntax} file, not ${syntax} inventory`);
  }
  for (const [name, definition] of data) readGroup(name, definition, inventory);
}

export const yaml: SourceFormat = {
  accepts: (source, { context }) =>
    statOf(source) !== undefined &&
    ['', ...context.config.list('INVENTORY_PLUGIN_EXTS')].includes(extname(source)),
  read: (file, inventory) => readGroups(inventory.context.files.load(file), 'YAML', inventory),
};
