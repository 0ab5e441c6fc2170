// What is mounted now, and how that compares with an entry of fstab.
import { normalize, resolve } from 'node:path';
import { prepareSizes, unescapeMountField } from '../../../facts/hardware/mounts.ts';
import { peek, peekLines } from '../../../facts/read.ts';
import { isInside, isSameFile, statOf, trimSlashes } from '../../../host/files.ts';
import type { Task } from '../../kit/task.ts';
import type { FstabEntry } from './fstab.ts';

export interface LiveMount {
  path: string;
  /** "MAJOR:MINOR". */
  device: string;
  /** The part of the file system that it shows. */
  root: string;
  fstype: string;
  src: string;
  /** Those of this mount, and then those of its file system. */
  options: string[];
}

/** One source has many names, and only a sure `other` is reason to unmount. */
export type SourceVerdict = 'same' | 'other' | 'unknown';

const IN_MEMORY = /^(tmpfs|ramfs)$/;
/** Their source is only a label. */
const SOURCELESS =
  /^(tmpfs|ramfs|devtmpfs|proc|sysfs|devpts|mqueue|hugetlbfs|debugfs|tracefs|bpf|cgroup2?|overlay)$/;
const REMOTE = /^(nfs4?|cifs|smb3)$/;
const ALWAYS_READ_ONLY = /^(iso9660|udf|squashfs|erofs|cramfs|overlay)$/;

/** Each flag that the kernel shows, with the option that clears it. */
const FLAGS = {
  ro: 'rw',
  nosuid: 'suid',
  nodev: 'dev',
  noexec: 'exec',
  nodiratime: 'diratime',
  nosymfollow: 'symfollow',
};
/** A mount has one of these. The kernel shows the last by leaving the others out. */
const ACCESS_TIMES = ['noatime', 'relatime', 'strictatime'];
const IMPLIED: Record<string, string[] | undefined> = {
  user: ['nosuid', 'nodev', 'noexec'],
  users: ['nosuid', 'nodev', 'noexec'],
  owner: ['nosuid', 'nodev'],
  group: ['nosuid', 'nodev'],
};
const HIDEPID_NAMES: Record<string, string | undefined> = {
  0: 'off',
  1: 'noaccess',
  2: 'invisible',
  4: 'ptraceable',
};

export function parseMountInfo(line: string): LiveMount {
  const fields = line.split(' ').map(unescapeMountField);
  const [, , device = '', root = '', path = '', own = ''] = fields;
  const [fstype = '', src = '', shared = ''] = fields.slice(fields.indexOf('-', 6) + 1);
  return { path, device, root, fstype, src, options: [...own.split(','), ...shared.split(',')] };
}

export function liveMounts(): LiveMount[] {
  return peekLines('/proc/self/mountinfo').map(parseMountInfo);
}

/** To unmount it is to lose its files. */
export function isInMemory({ fstype, root }: LiveMount): boolean {
  return IN_MEMORY.test(fstype) && root === '/';
}

export function isBind({ opts }: FstabEntry): boolean {
  return opts.split(',').some((option) => option === 'bind' || option === 'rbind');
}

function valueOf(options: readonly string[], name: string): string | undefined {
  return options.findLast((option) => option.startsWith(`${name}=`))?.slice(name.length + 1);
}

function verdict(isSame: boolean): SourceVerdict {
  return isSame ? 'same' : 'other';
}

/**
 * A server may give an export another name than it was asked for, but one then ends in the other.
 */
function compareShares(live: string, wanted: string): SourceVerdict {
  const split = (share: string): string[] =>
    /^(\/\/[^/]+|.*?:)(\/.*)/
      .exec(trimSlashes(share.replaceAll('\\', '/')).toLowerCase())
      ?.slice(1) ?? [];
  const [liveHost, livePath = ''] = split(live);
  const [host, path = ''] = split(wanted);
  if (host === undefined || liveHost === undefined) return live === wanted ? 'same' : 'unknown';
  if (host !== liveHost) return 'other';
  if (normalize(path) === normalize(livePath)) return 'same';
  return path.endsWith(livePath) || livePath.endsWith(path) ? 'unknown' : 'other';
}

function findDevice(task: Task, src: string): string | undefined {
  if (src.startsWith('/')) return src;
  const tag = src.replaceAll('"', '');
  if (!/^[A-Z]+=/.test(tag) || task.findProgram('findfs') === undefined) return undefined;
  return task.probeSync(['findfs', tag]).stdout.trim() || undefined;
}

function compareDevices(task: Task, live: LiveMount, src: string): SourceVerdict {
  if (src === live.src) return 'same';
  const device = findDevice(task, src);
  const info = device === undefined ? undefined : statOf(device);
  if (!info?.isFile() && !info?.isBlockDevice()) return 'unknown';
  if (SOURCELESS.test(live.fstype) || REMOTE.test(live.fstype)) return 'other';
  if (info.isFile()) {
    const image = peek(`/sys/dev/block/${live.device}/loop/backing_file`);
    return image === undefined ? 'unknown' : verdict(isSameFile(info, statOf(image)));
  }
  const mounted = statOf(live.src)?.rdev ?? statOf(live.path)?.dev;
  if (mounted === info.rdev) return 'same';
  // Several devices make up one such file system, and the kernel names any of them.
  return /^(btrfs|bcachefs|zfs)$/.test(live.fstype) ? 'unknown' : 'other';
}

export function compareSource(task: Task, live: LiveMount, entry: FstabEntry): SourceVerdict {
  const { src, fstype } = entry;
  if (isBind(entry)) {
    // A mount hides a source that lies under it.
    return isInside(resolve(src), live.path)
      ? 'same'
      : verdict(isSameFile(statOf(src), statOf(live.path)));
  }
  if (SOURCELESS.test(fstype)) return verdict(fstype === live.fstype);
  if (REMOTE.test(fstype)) return REMOTE.test(live.fstype) ? compareShares(live.src, src) : 'other';
  if (fstype.startsWith('fuse') && live.fstype.startsWith('fuse') && src.endsWith(live.src))
    return 'same';
  const subvolume = valueOf(entry.opts.split(','), 'subvol');
  if (subvolume !== undefined && live.fstype === 'btrfs' && resolve('/', subvolume) !== live.root)
    return 'other';
  return compareDevices(task, live, src);
}

function bytesIn(size: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+)([kmgt]?)$/.exec(size.toLowerCase()) ?? [];
  return digits === undefined
    ? undefined
    : Number(digits) * 1024 ** ['', 'k', 'm', 'g', 't'].indexOf(unit);
}

function hasSize({ path, src, fstype }: LiveMount, size: string): boolean {
  const bytes = bytesIn(size);
  const measure = prepareSizes(
    { mount: path, device: src, fstype, options: '' },
    { env: {}, timeoutMs: 1000 },
  );
  const { block_size: page, block_total: pages } = measure();
  // A share of the memory is a number that only the kernel knows.
  return bytes === undefined || typeof page !== 'number' || Math.ceil(bytes / page) === pages;
}

/**
 * The flags that are cleared where the entry does not name them. Other kinds of mount get flags
 * from elsewhere.
 */
function clearedByDefault(live: LiveMount, entry: FstabEntry): string[] {
  if (isBind(entry) || live.fstype.startsWith('fuse')) return [];
  return ['nosuid', 'nodev', 'noexec', ...(ALWAYS_READ_ONLY.test(live.fstype) ? [] : ['ro'])];
}

/**
 * The options that a remount needs, for the mount to be as the entry says. A file system spells,
 * drops and bargains over options of its own, so only those with a known spelling are compared.
 */
export function unmetOptions(live: LiveMount, entry: FstabEntry): string[] {
  const given = entry.opts.split(',').flatMap((option) => IMPLIED[option] ?? option);
  const cleared = clearedByDefault(live, entry);
  const unmet = Object.entries(FLAGS).flatMap(([flag, opposite]) => {
    const named = given.findLast((option) => option === flag || option === opposite);
    const wanted = named ?? (cleared.includes(flag) ? opposite : undefined);
    return wanted === undefined || live.options.includes(flag) === (wanted === flag) ? [] : wanted;
  });
  const accessTime = (options: string[]): string | undefined =>
    options.findLast((one) => ACCESS_TIMES.includes(one));
  const wantedTime = accessTime(given);
  if (wantedTime && wantedTime !== (accessTime(live.options) ?? 'strictatime'))
    unmet.push(wantedTime);
  const size = entry.fstype === 'tmpfs' && !isBind(entry) ? valueOf(given, 'size') : undefined;
  if (size !== undefined && !hasSize(live, size)) unmet.push(`size=${size}`);
  const hidepid = valueOf(given, 'hidepid');
  const level = (value = '0'): string => HIDEPID_NAMES[value] ?? value;
  if (hidepid !== undefined && level(hidepid) !== level(valueOf(live.options, 'hidepid'))) {
    unmet.push(`hidepid=${hidepid}`);
  }
  return unmet;
}
