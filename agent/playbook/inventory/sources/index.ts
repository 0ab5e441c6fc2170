import { statOf } from '../../../host/files.ts';
import { KedgeError } from '../../../values/errors.ts';
import type { InventoryContext } from '../inventory.ts';
import { constructed } from './constructed.ts';
import type { SourceFormat } from './format.ts';
import { generator } from './generator.ts';
import { advancedHostList, hostList } from './host-list.ts';
import { ini } from './ini.ts';
import { pluginNamedIn, shortPluginName } from './plugin-file.ts';
import { script } from './script.ts';
import { toml } from './toml.ts';
import { yaml } from './yaml.ts';

const PLUGINS = new Map([
  ['constructed', constructed],
  ['generator', generator],
]);

/** A YAML file that names its own format. */
const auto: SourceFormat = {
  accepts: (source) => /\.ya?ml$/.test(source) && statOf(source) !== undefined,
  read(file, inventory) {
    const name = pluginNamedIn(file, inventory);
    if (name === undefined) throw new KedgeError("no root 'plugin' key found");
    const format = PLUGINS.get(name);
    if (format) return format.read(file, inventory);
    throw new KedgeError(`kedge does not have the inventory plugin '${name}'.`, {
      hint: 'An executable script that prints the hosts can stand in for it.',
    });
  },
};

const FORMATS = new Map<string, SourceFormat>([
  ...Object.entries({
    host_list: hostList,
    advanced_host_list: advancedHostList,
    script,
    auto,
    yaml,
    ini,
    toml,
  }),
  ...PLUGINS,
]);

/** The formats that `enable_plugins` names, in its order. */
export function enabledFormats({ config, site }: InventoryContext): [string, SourceFormat][] {
  return config.list('INVENTORY_ENABLED').flatMap((name) => {
    const format = FORMATS.get(shortPluginName(name));
    if (!format)
      site.warn(`Failed to load inventory plugin, skipping ${name}: kedge does not have it`);
    return format ? [[name, format]] : [];
  });
}
