import { realpathSync } from 'node:fs';
import { postpone } from '../../host/postponed.ts';
import { behaves } from '../../values/behaviours.ts';
import type { Fields } from '../../values/convert.ts';
import { bytesToHuman } from '../../values/sizes.ts';
import { queryWith, type Gathering } from '../collector.ts';
import { attempt, exists, linkName, namesIn, peek, peekLines, words } from '../read.ts';
import { once } from '../../values/once.ts';

type NamesByDevice = Record<string, string[] | undefined>;
export type DeviceLinks = Record<'ids' | 'uuids' | 'labels' | 'masters', NamesByDevice>;

function linksIn(folder: string): NamesByDevice {
  const links: NamesByDevice = {};
  for (const name of namesIn(folder))
    (links[linkName(`${folder}/${name}`) ?? ''] ??= []).push(name);
  return links;
}

/** The other names of each block device, and the RAID or mapper devices that are built on it. */
export function readDeviceLinks(): DeviceLinks {
  const masters: NamesByDevice = {};
  for (const master of namesIn('/sys/block').filter((name) => /^(dm-|md|bcache)/.test(name))) {
    for (const part of namesIn(`/sys/block/${master}/slaves`)) (masters[part] ??= []).push(master);
  }
  const [ids = {}, uuids = {}, labels = {}] = ['id', 'uuid', 'label'].map((kind) =>
    linksIn(`/dev/disk/by-${kind}`),
  );
  return { ids, uuids, labels, masters };
}

/** What a playbook can change about disks: which there are, their partitions and their sizes. */
interface Layout {
  links: DeviceLinks;
  kilobytes: Map<string, number>;
}

function describeExtent(name: string, { links, kilobytes }: Layout): Fields {
  const listed = (kilobytes.get(name) ?? 0) * 2;
  // /proc/partitions rounds an odd number of sectors down.
  const sectors =
    Number(peek(`/sys/class/block/${name}/size`)) === listed + 1 ? listed + 1 : listed;
  return {
    links: Object.fromEntries(
      Object.entries(links).map(([kind, names]) => [kind, names[name] ?? []]),
    ),
    sectors: behaves('sectorsAreNumbers') ? sectors : String(sectors),
    size: bytesToHuman(sectors * 512),
    holders: (links.masters[name] ?? []).map(
      (master) => peek(`/sys/block/${master}/dm/name`) ?? master,
    ),
  };
}

function describeDisk(name: string, layout: Layout, controllers: () => string): Fields {
  const read = (file: string): string | undefined =>
    peek(`/sys/block/${name}/${file}`) || undefined;
  const sectorsize = read('queue/logical_block_size') ?? '512';
  const partitionName = new RegExp(
    `^${name.replace(/\W/g, '.')}${/\d$/.test(name) ? 'p' : ''}\\d+$`,
  );
  const partitions = [...layout.kilobytes.keys()].filter((part) => partitionName.test(part));
  const describePartition = (part: string): Fields => ({
    ...describeExtent(part, layout),
    start: read(`${part}/start`) ?? 0,
    sectorsize: 512,
    uuid: layout.links.uuids[part]?.[0] ?? null,
  });
  const slot = attempt(() => realpathSync(`/sys/block/${name}`))?.match(
    /[\da-f]{4}:[\da-f]{2}:[01][\da-f]\.[0-7]/g,
  );
  const controller =
    slot &&
    controllers()
      .split('\n')
      .find((line) => line.startsWith(`${slot.at(-1)} `));
  return {
    virtual: 1,
    ...describeExtent(name, layout),
    vendor: read('device/vendor') ?? null,
    model: read('device/model') ?? null,
    sas_address: read('device/sas_address') ?? null,
    sas_device_handle: read('device/sas_device_handle') ?? null,
    serial: read('device/serial') ?? read('device/vpd_pg80')?.slice(4).trim(),
    wwn: layout.links.ids[name]?.find((id) => id.startsWith('wwn-'))?.slice(4),
    removable: read('removable') ?? null,
    support_discard: read('queue/discard_granularity') ?? null,
    partitions: Object.fromEntries(partitions.map((part) => [part, describePartition(part)])),
    rotational: read('queue/rotational') ?? null,
    scheduler_mode: /\[(.*)\]/.exec(read('queue/scheduler') ?? '')?.[1] ?? '',
    sectorsize,
    host: controller?.replace(/^\S+ /, '') ?? '',
  };
}

/** The `devices` fact. The layout is read now, and the make of each disk when it is wanted. */
export function prepareDevices(gathering: Gathering, links: DeviceLinks): () => Fields {
  const disks = namesIn('/sys/block');
  const lines = peekLines('/proc/partitions');
  return () => {
    const rows = lines.slice(1).map(words);
    const layout = {
      links,
      kilobytes: new Map(rows.map(([, , size, name = '']) => [name, Number(size)])),
    };
    const controllers = once(
      () => (exists('/sys/bus/pci') && queryWith('lspci', gathering)?.('-D')) || '',
    );
    return Object.fromEntries(disks.map((name) => [name, describeDisk(name, layout, controllers)]));
  };
}

/**
 * The `lvm` fact. Its three programs run when it is read, or else before a task changes anything.
 */
export function prepareVolumes(gathering: Gathering): (() => Fields) | string {
  const lvm = process.getuid?.() === 0 ? queryWith('lvm', gathering) : undefined;
  if (!lvm) return 'N/A';
  const report = (command: string, columns: Record<string, string>): Fields => {
    const wanted = [`${command.slice(0, 2)}_name`, ...Object.values(columns)].join(',');
    const output = lvm(
      command,
      '--noheadings',
      '--nosuffix',
      '--units',
      'g',
      '--separator',
      ',',
      '-o',
      wanted,
    );
    const rows = words(output ?? '').map((line) => line.split(','));
    const describe = (row: string[]): Fields =>
      Object.fromEntries(Object.keys(columns).map((key, at) => [key, row[at]]));
    return Object.fromEntries(rows.map(([name = '', ...row]) => [name, describe(row)]));
  };
  return postpone(() => ({
    lvs: report('lvs', { size_g: 'lv_size', vg: 'vg_name' }),
    vgs: report('vgs', {
      size_g: 'vg_size',
      free_g: 'vg_free',
      num_lvs: 'lv_count',
      num_pvs: 'pv_count',
    }),
    pvs: report('pvs', { size_g: 'pv_size', free_g: 'pv_free', vg: 'vg_name' }),
  }));
}
