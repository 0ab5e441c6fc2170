// How each kind of file system is made, measured and grown, and how it gets a UUID.
import { ModuleFailure } from '../../kit/failure.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { Task } from '../../kit/task.ts';

/** In bytes. */
export interface Extent {
  size: number;
  /** Less room than this is of no use to it. */
  leastGrowth: number;
  /** Its number among the devices of a file system that has several. */
  member?: number;
}

export interface Growth {
  measure(task: Task, dev: string): Promise<Extent>;
  /** `place` is the device, or the mount point if it `needsMount`. */
  command(place: string, extent: Extent): string[];
  needsMount?: boolean;
}

export interface UuidSupport {
  /** The arguments for the program that makes it. */
  atCreation(uuid: string): string[];
  /** Finds a UUID among those arguments. */
  inOptions: RegExp;
  /** The command for one that exists, without the device. */
  change(uuid: string): string[];
}

export interface FilesystemKind {
  /** Ansible's name for it in messages. */
  title: string;
  /** What blkid calls it. */
  signatures: readonly string[];
  /** The command, without the device. It asks no questions. */
  make: readonly string[];
  growth?: Growth;
  uuid?: UuidSupport;
}

/** Runs a program, and gives a way to pick numbers from what it printed. */
async function numbersFrom(task: Task, argv: string[]): Promise<(pattern: RegExp) => number> {
  const result = await task.probe(argv);
  if (result.rc !== 0) throw probeFailure(`Could not measure ${argv.at(-1)}`, result);
  return (pattern) => {
    const digits = pattern.exec(result.stdout)?.[1];
    if (digits !== undefined) return Number(digits);
    throw new ModuleFailure(`Could not find the size of ${argv.at(-1)} in what ${argv[0]} printed`);
  };
}

/** resize2fs leaves out a last group of blocks that has fewer than this beside its tables. */
const LEAST_DATA_BLOCKS = 50;
const PAGE_BYTES = 4096;
const MEBIBYTE = 1024 * 1024;

const EXT_GROWTH: Growth = {
  async measure(task, dev) {
    const number = await numbersFrom(task, ['dumpe2fs', '-h', dev]);
    const blockSize = number(/^Block size: +(\d+)/m);
    const blocks = number(/^Block count: +(\d+)/m);
    const inLastGroup = blocks % number(/^Blocks per group: +(\d+)/m);
    const newGroup = number(/^Inode blocks per group: +(\d+)/m) + LEAST_DATA_BLOCKS;
    const leastGrowth = inLastGroup === 0 ? newGroup * blockSize : Math.max(blockSize, PAGE_BYTES);
    return { size: blocks * blockSize, leastGrowth };
  },
  command: (dev) => ['resize2fs', dev],
};

function ext(version: string, ...signatures: string[]): FilesystemKind {
  return {
    title: `Ext${version}`,
    signatures: [`ext${version}`, ...signatures],
    make: [`mkfs.ext${version}`, '-F'],
    growth: EXT_GROWTH,
    uuid: {
      atCreation: (uuid) => ['-U', uuid],
      inOptions: /(?:^| )-U ?(\S+)/,
      change: (uuid) => ['tune2fs', '-U', uuid],
    },
  };
}

const XFS: FilesystemKind = {
  title: 'XFS',
  signatures: ['xfs'],
  make: ['mkfs.xfs', '-f'],
  growth: {
    async measure(task, dev) {
      const number = await numbersFrom(task, ['xfs_info', dev]);
      const blockSize = number(/^data .*bsize=(\d+)/m);
      // A new allocation group has at least 64 blocks.
      return { size: number(/^data .*blocks=(\d+)/m) * blockSize, leastGrowth: 64 * blockSize };
    },
    command: (mountPoint) => ['xfs_growfs', mountPoint],
    needsMount: true,
  },
  uuid: {
    atCreation: (uuid) => ['-m', `uuid=${uuid}`],
    inOptions: /\buuid=([^\s,]+)/,
    change: (uuid) => ['xfs_admin', '-U', uuid],
  },
};

const BTRFS: FilesystemKind = {
  title: 'Btrfs',
  signatures: ['btrfs'],
  make: ['mkfs.btrfs', '-f'],
  growth: {
    async measure(task, dev) {
      const number = await numbersFrom(task, ['btrfs', 'inspect-internal', 'dump-super', dev]);
      return {
        size: number(/^dev_item\.total_bytes\s+(\d+)/m),
        leastGrowth: number(/^sectorsize\s+(\d+)/m),
        member: number(/^dev_item\.devid\s+(\d+)/m),
      };
    },
    command: (place, { member }) => ['btrfs', 'filesystem', 'resize', `${member}:max`, place],
    needsMount: true,
  },
};

const F2FS: FilesystemKind = {
  title: 'F2fs',
  signatures: ['f2fs'],
  make: ['mkfs.f2fs', '-f'],
  growth: {
    async measure(task, dev) {
      const number = await numbersFrom(task, ['dump.f2fs', dev]);
      return { size: number(/total FS sectors = (\d+)/) * 512, leastGrowth: 2 * MEBIBYTE };
    },
    command: (dev) => ['resize.f2fs', dev],
  },
};

const VFAT: FilesystemKind = {
  title: 'VFAT',
  signatures: ['vfat'],
  make: ['mkfs.vfat'],
  growth: {
    async measure(task, dev) {
      const number = await numbersFrom(task, ['fatresize', '--info', dev]);
      // It ends with a whole track.
      return { size: number(/^(?:Cur size|Size): (\d+)/m), leastGrowth: MEBIBYTE };
    },
    command: (dev) => ['fatresize', '-s', 'max', dev],
  },
};

const LVM: FilesystemKind = {
  title: 'LVM',
  signatures: ['LVM2_member'],
  make: ['pvcreate', '-f'],
  growth: {
    async measure(task, dev) {
      const report = ['pvs', '--noheadings', '--nameprefixes', '--nosuffix', '--units', 'b'];
      const fields = ['-o', 'pv_size,pe_start,vg_extent_size'];
      const number = await numbersFrom(task, [...report, ...fields, dev]);
      const extent = number(/VG_EXTENT_SIZE='(\d+)/);
      // In a volume group, only its whole extents count as its size.
      const start = extent > 0 ? number(/PE_START='(\d+)/) : 0;
      return { size: start + number(/PV_SIZE='(\d+)/), leastGrowth: extent || MEBIBYTE };
    },
    command: (dev) => ['pvresize', dev],
  },
  uuid: {
    atCreation: (uuid) => ['--uuid', uuid, '--norestorefile'],
    inOptions: /(?:^| )(?:-u ?|--uuid[ =])(\S+)/,
    change: () => ['pvchange', '--uuid'],
  },
};

export const FILESYSTEM_KINDS = {
  bcachefs: { title: 'Bcachefs', signatures: ['bcachefs'], make: ['mkfs.bcachefs', '--force'] },
  btrfs: BTRFS,
  ext2: ext('2'),
  ext3: ext('3'),
  ext4: ext('4', 'ext4dev'),
  ext4dev: ext('4', 'ext4dev'),
  f2fs: F2FS,
  lvm: LVM,
  ocfs2: { title: 'Ocfs2', signatures: ['ocfs2'], make: ['mkfs.ocfs2', '-Fx'] },
  reiserfs: { title: 'Reiserfs', signatures: ['reiserfs'], make: ['mkfs.reiserfs', '-q'] },
  swap: { title: 'Swap', signatures: ['swap', 'swsuspend'], make: ['mkswap', '-f'] },
  vfat: VFAT,
  xfs: XFS,
} satisfies Record<string, FilesystemKind>;
