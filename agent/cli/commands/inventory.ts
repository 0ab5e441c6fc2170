import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { AnsibleConfig } from '../../playbook/config/config.ts';
import type { Inventory } from '../../playbook/inventory/inventory.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand, type Flags, type FlagValues } from '../command.ts';
import { openInventory } from '../inventory/open.ts';
import { SYNTAXES, type Syntax } from '../inventory/print.ts';
import { InventoryView } from '../inventory/view.ts';
import { VAULT_FLAGS, vaultRequestFrom } from '../vault-flags.ts';
import { misuse, printWarning } from '../complaints.ts';

const FLAGS = {
  list: { type: 'boolean', help: 'Show every group and host, as an inventory script would.' },
  host: { type: 'string', value: 'HOST', help: "Show one host's variables." },
  graph: { type: 'boolean', help: 'Draw the tree of a group; of all, unless one is named.' },
  vars: { type: 'boolean', help: 'With --graph: add the variables.' },
  yaml: { type: 'boolean', short: 'y', help: 'Print YAML instead of JSON.' },
  toml: { type: 'boolean', help: 'Print TOML instead of JSON.' },
  export: { type: 'boolean', help: 'Keep variables with the group that defines them.' },
  output: { type: 'string', value: 'FILE', help: 'Write to this file.' },
  inventory: {
    type: 'list',
    short: 'i',
    aliases: ['inventory-file'],
    value: 'SOURCE',
    help: 'A file, a folder, a script or a list of hosts.',
  },
  limit: { type: 'string', short: 'l', value: 'PATTERN', help: 'Show only these hosts.' },
  'extra-vars': {
    type: 'list',
    short: 'e',
    value: 'VARS',
    help: 'More variables: key=value, JSON, YAML or @file.',
  },
  'playbook-dir': {
    type: 'string',
    value: 'DIR',
    help: 'Read group_vars and host_vars from here too.',
  },
  verbose: { type: 'count', short: 'v', help: 'Accepted, as ansible-inventory accepts it.' },
  ...VAULT_FLAGS,
} as const satisfies Flags;

type Given = FlagValues<typeof FLAGS>;

function open(flags: Given): Inventory {
  const config = new AnsibleConfig({ cwd: process.cwd(), env: process.env });
  config.warnings.forEach(printWarning);
  return openInventory(config, {
    ...vaultRequestFrom(flags),
    sources: flags.inventory,
    extraVars: flags['extra-vars'],
  });
}

function describe(inventory: Inventory, flags: Given, groupName: string): string {
  const { config } = inventory.context;
  for (const part of inventory.unmatched([flags.limit ?? [], flags.host ?? []].flat())) {
    const message = `Could not match supplied host pattern, ignoring: ${part}`;
    if (config.text('HOST_PATTERN_MISMATCH') === 'error') throw new KedgeError(message);
    if (config.text('HOST_PATTERN_MISMATCH') === 'warning') printWarning(message);
  }
  const view = new InventoryView(inventory, {
    playbookDirs: [resolve(flags['playbook-dir'] ?? config.text('PLAYBOOK_DIR') ?? '.')],
    exported: flags.export || config.bool('INVENTORY_EXPORT'),
    limit: flags.limit ? new Set(inventory.match(flags.limit)) : undefined,
  });
  if (flags.graph) {
    const group =
      inventory.fleet.groups.get(groupName) ??
      misuse('Pattern must be valid group name when using --graph');
    return `${view.graph(group, flags.vars).join('\n')}\n`;
  }
  const syntax: Syntax = flags.yaml ? SYNTAXES.yaml : SYNTAXES[flags.toml ? 'toml' : 'json'];
  if (flags.host === undefined) return syntax.print(syntax.whole(view), view);
  const [host, ...others] = inventory.match(flags.host);
  if (host === undefined || others.length > 0)
    misuse('You must pass a single valid host to --host parameter');
  return syntax.print(view.hostVariables(host), view);
}

export default defineCommand({
  summary: 'Show the hosts, groups and variables of an inventory, as ansible-inventory does.',
  operands: '[GROUP]',
  flags: FLAGS,
  examples: [
    ['kedge inventory -i inventory/ --graph', 'Draws the groups and their hosts.'],
    ['kedge inventory --host web1 --yaml', "Shows one host's variables, merged but not rendered."],
    ['kedge inventory -i hosts --list --export --yaml', 'Turns an INI inventory into YAML.'],
  ],
  run(flags, [group = 'all']) {
    const actions = [flags.list, flags.host !== undefined, flags.graph].filter(Boolean).length;
    if (actions === 0)
      misuse(
        'No action selected, at least one of --host, --graph or --list needs to be specified.',
      );
    if (actions > 1)
      misuse(
        'Conflicting options used, only one of --host, ' +
          '--graph or --list can be used at the same time.',
      );
    const text = describe(open(flags), flags, group);
    if (flags.output === undefined) process.stdout.write(text);
    else writeFileSync(flags.output, text);
    return EXIT.ok;
  },
});
