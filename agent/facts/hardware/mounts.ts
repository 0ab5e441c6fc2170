import { realpathSync, statfsSync } from 'node:fs';
import { basename } from 'node:path';
import { runProgramSync } from '../../host/programs.ts';
import type { Fields } from '../../values/convert.ts';
import type { Gathering } from '../collector.ts';
import { attempt, peekLines, words } from '../read.ts';
import type { DeviceLinks } from './devices.ts';

export const TIMED_OUT = 'Could not get extra information: timed out.';

export interface Mount {
  mount: string;
  device: string;
  fstype: string;
  options: string;
}

/** The kernel and fstab write a space in a name as \040. */
export function unescapeMountField(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) =>
    String.fromCharCode(parseInt(octal, 8)),
  );
}

export function currentMounts(): Mount[] {
  return peekLines('/proc/self/mounts').map((line) => {
    const [device = '', mount = '', fstype = '', options = ''] = line
      .split(' ')
      .map(unescapeMountField);
    return { mount, device, fstype, options };
  });
}

/** The mount points that show only a part of their file system. */
function boundPaths(): Set<string> {
  const rows = peekLines('/proc/self/mountinfo').map((line) => line.split(' ', 5));
  return new Set(
    rows.filter((row) => row[3] !== '/').map((row) => unescapeMountField(row[4] ?? '')),
  );
}

function sizeFields([
  size = 0,
  blocks = 0,
  available = 0,
  inodes = 0,
  freeInodes = 0,
]: readonly number[]): Fields {
  return {
    size_total: size * blocks,
    size_available: size * available,
    block_size: size,
    block_total: blocks,
    block_available: available,
    block_used: blocks - available,
    inode_total: inodes,
    inode_available: freeInodes,
    inode_used: inodes - freeInodes,
  };
}

/**
 * How full a file system is. A local one is measured now. A server may never answer, so a remote
 * one is measured when the answer is wanted, by a program that can be ended.
 */
export function prepareSizes(
  { mount, device, fstype }: Mount,
  gathering: Pick<Gathering, 'env' | 'timeoutMs'>,
): () => Fields {
  if (
    !/^(nfs|cifs|smb|ceph|glusterfs|fuse|9p|afs|lustre|autofs)/.test(fstype) &&
    !device.includes(':/')
  ) {
    const info = attempt(() => statfsSync(mount));
    return () =>
      info ? sizeFields([info.bsize, info.blocks, info.bavail, info.files, info.ffree]) : {};
  }
  return () => {
    // Looking at an automount point would mount it.
    if (fstype === 'autofs') return sizeFields([]);
    const done = attempt(() =>
      runProgramSync(['stat', '-f', '-c', '%S %b %a %c %d', '--', mount], gathering),
    );
    if (done?.rc === 0) return sizeFields(words(done.stdout).map(Number));
    return done && done.rc < 0 ? { note: TIMED_OUT } : {};
  };
}

export function uuidOf(device: string, links: DeviceLinks): string | undefined {
  if (!device.startsWith('/dev/')) return undefined;
  return links.uuids[basename(attempt(() => realpathSync(device)) ?? device)]?.[0];
}

/** The `mounts` fact: the file systems that have a device or a server behind them. */
export function prepareMounts(gathering: Gathering, links: DeviceLinks): () => Fields[] {
  const listed = currentMounts().filter(
    ({ device, fstype }) => /^[/\\]|:\//.test(device) && fstype !== 'none',
  );
  // Of several mounts at one place, only the last can be seen.
  const mounts = [...new Map(listed.map((mount) => [mount.mount, mount])).values()];
  const bound = boundPaths();
  const sizes = mounts.map((mount) => prepareSizes(mount, gathering));
  return () =>
    mounts.map((mount, at) => ({
      ...mount,
      options: mount.options + (bound.has(mount.mount) ? ',bind' : ''),
      // The kernel's table has no other values for these.
      dump: 0,
      passno: 0,
      ...sizes[at]?.(),
      uuid: uuidOf(mount.device, links) ?? 'N/A',
    }));
}
