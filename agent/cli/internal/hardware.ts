import { baseboard, bios, chassis, system } from 'systeminformation/linux';
import type { InternalCommand } from '../command.ts';

type Findings = Record<string, string | undefined>;

/** What systeminformation says where it knows nothing of the machine. */
const PLACEHOLDERS = new Set(['-', 'Computer', 'Docker Container', 'Virtual machine']);

/** Prints the facts about the machine's make as JSON. None of these calls reaches the network. */
const hardware: InternalCommand = async () => {
  const probes: Promise<unknown>[] = [bios(), baseboard(), chassis(), system()];
  const [firmware = {}, board = {}, housing = {}, product = {}] = (await Promise.all(
    probes,
  )) as Findings[];
  const facts = {
    bios_date: firmware.releaseDate?.replace(/^(\d+)-(\d+)-(\d+)$/, '$2/$3/$1'),
    bios_vendor: firmware.vendor,
    bios_version: firmware.version,
    board_asset_tag: board.assetTag,
    board_name: board.model,
    board_serial: board.serial,
    board_vendor: board.manufacturer,
    board_version: board.version,
    chassis_asset_tag: housing.assetTag,
    chassis_serial: housing.serial,
    chassis_vendor: housing.manufacturer,
    chassis_version: housing.version,
    form_factor: housing.type,
    product_name: product.model,
    product_serial: product.serial,
    product_uuid: product.uuid,
    product_version: product.version,
    system_vendor: product.manufacturer,
  };
  const known = Object.entries(facts).filter(([, value]) => value && !PLACEHOLDERS.has(value));
  process.stdout.write(JSON.stringify(Object.fromEntries(known)));
  return 0;
};

export default hardware;
