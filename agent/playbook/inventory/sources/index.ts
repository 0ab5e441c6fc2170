import type { InventoryContext } from '../inventory.ts';
import type { SourceFormat } from './format.ts';
import { advancedHostList, hostList } from './host-list.ts';
import { ini } from './ini.ts';
import { script } from './script.ts';
import { yaml } from './yaml.ts';

const FORMATS = new Map<string, SourceFormat>([
  ['host_list', hostList],
  ['advanced_host_list', advancedHostList],
  ['script', script],
  ['yaml', yaml],
  ['ini', ini],
]);

/** The formats that `enable_plugins` names, in its order. */
export function enabledFormats({ config }: InventoryContext): [string, SourceFormat][] {
  return config.list('INVENTORY_ENABLED').flatMap((name) => {
    const format = FORMATS.get(name.replace(/^ansible\.(builtin|legacy)\./, ''));
    return format ? [[name, format]] : [];
  });
}
