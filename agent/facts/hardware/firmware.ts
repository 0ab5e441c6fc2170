import { internalCommand, runProgramSync } from '../../host/programs.ts';
import type { Facts, Gathering } from '../collector.ts';
import { attempt, exists, peek } from '../read.ts';
import { once } from '../../values/once.ts';

const DMI = '/sys/class/dmi/id';

const NAMES =
  `bios_date bios_vendor bios_version board_asset_tag board_name board_serial board_vendor board_version
  chassis_asset_tag chassis_serial chassis_vendor chassis_version form_factor product_name product_serial product_uuid
  product_version system_vendor`.split(/\s+/);

/** SMBIOS's kinds of chassis, by number. */
const FORM_FACTORS = `Unknown,Other,Unknown,Desktop,Low Profile Desktop,Pizza Box,Mini Tower,Tower,Portable,Laptop,
  Notebook,Hand Held,Docking Station,All In One,Sub Notebook,Space-saving,Lunch Box,Main Server Chassis,
  Expansion Chassis,Sub Chassis,Bus Expansion Chassis,Peripheral Chassis,RAID Chassis,Rack Mount Chassis,
  Sealed-case PC,Multi-system,CompactPCI,AdvancedTCA,Blade,Blade Enclosure,Tablet,Convertible,Detachable,IoT Gateway,
  Embedded PC,Mini PC,Stick PC`;

function fromKernel(name: string): string | undefined {
  if (name !== 'form_factor')
    return peek(`${DMI}/${name === 'system_vendor' ? 'sys_vendor' : name}`);
  return FORM_FACTORS.split(/,\s*/)[Number(peek(`${DMI}/chassis_type`))];
}

/** systeminformation is asynchronous and facts are not, so it runs in a process of its own. */
function probe({ env, timeoutMs }: Gathering): Record<string, string | undefined> {
  const ask = (): unknown =>
    JSON.parse(runProgramSync(internalCommand('hardware'), { env, timeoutMs }).stdout);
  return (attempt(ask) ?? {}) as Record<string, string | undefined>;
}

/**
 * Who made the machine. The kernel has the firmware's exact words on a PC; boards without DMI need
 * probing.
 */
export function firmwareFacts(gathering: Gathering): Facts {
  const probed = once(() => probe(gathering));
  const read = (name: string): string => (exists(DMI) ? fromKernel(name) : probed()[name]) || 'NA';
  return Object.fromEntries(NAMES.map((name) => [name, () => read(name)]));
}
