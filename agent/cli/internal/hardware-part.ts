import { battery, chassis, diskLayout, gpu, memLayout, usb } from 'systeminformation/linux';
import { HARDWARE_PARTS, type HardwarePart } from '../../facts/hardware/kedge-hardware.ts';
import { exists, namesIn, peek } from '../../facts/read.ts';
import { findProgram } from '../../host/programs.ts';
import { KedgeError } from '../../values/errors.ts';
import type { InternalCommand } from '../command.ts';

interface Probe {
  /** None of these reaches the network. */
  read(): Promise<unknown>;
  /**
   * Without this program, the library would say that there is nothing, whatever the kernel sees.
   */
  needs?: { program: string; from: string; isPresent(): boolean };
}

const PCI = '/sys/bus/pci/devices';
const hasGraphics = (): boolean =>
  namesIn(PCI).some((name) => peek(`${PCI}/${name}/class`)?.startsWith('0x03'));

const PROBES: Record<HardwarePart, Probe> = {
  graphics: { read: gpu, needs: { program: 'lspci', from: 'pciutils', isPresent: hasGraphics } },
  batteries: { read: battery },
  chassis: { read: chassis },
  memory: {
    read: memLayout,
    needs: {
      program: 'dmidecode',
      from: 'dmidecode',
      isPresent: () => exists('/sys/firmware/dmi/tables'),
    },
  },
  disks: { read: diskLayout },
  usb: {
    read: usb,
    needs: {
      program: 'lsusb',
      from: 'usbutils',
      isPresent: () => namesIn('/sys/bus/usb/devices').length > 0,
    },
  },
};

/** Names as Ansible's facts have them: `serial_num` for `serialNum`. */
function withSnakeCase(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(withSnakeCase);
  if (typeof data !== 'object' || data === null) return data;
  const snake = (name: string): string => name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
  return Object.fromEntries(
    Object.entries(data).map(([name, value]) => [snake(name), withSnakeCase(value)]),
  );
}

/** Prints one part of `kedge_hardware` as JSON. */
const hardwarePart: InternalCommand = async ([name]) => {
  const part = HARDWARE_PARTS.find((each) => each === name);
  if (part === undefined) throw new KedgeError(`there is no part named '${name}'`);
  const probe = PROBES[part];
  const { needs } = probe;
  if (needs?.isPresent() && findProgram(needs.program) === undefined) {
    throw new KedgeError(
      `it needs ${needs.program}. Install the package ${needs.from} in an earlier task.`,
    );
  }
  // cron's PATH lacks these.
  process.env.PATH = `${process.env.PATH ?? '/usr/bin:/bin'}:/usr/sbin:/sbin`;
  process.stdout.write(JSON.stringify(withSnakeCase(await probe.read())));
  return 0;
};

export default hardwarePart;
