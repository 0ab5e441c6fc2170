// What a device or an image file holds, how large it is, and where it is in use.
import { constants } from 'node:fs';
import { unescapeMountField } from '../../../facts/hardware/mounts.ts';
import { peekLines, words } from '../../../facts/read.ts';
import { mayAccess, realPath, statOf } from '../../../host/files.ts';
import { programFailure } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Task } from '../../kit/task.ts';

const BLKID_FOUND_NOTHING = 2;
const BLKID_FOUND_SEVERAL = 8;

export interface Signature {
  /** blkid's name for a file system, or for another user of a device, such as `crypto_LUKS`. */
  type?: string;
  uuid?: string;
  partitionTable?: string;
  /** It has the marks of several file systems. */
  isAmbiguous?: boolean;
}

/** Reads the device itself, never blkid's cache. It fails sooner than call a device empty. */
export async function signatureOf(task: Task, dev: string): Promise<Signature> {
  // blkid has one exit code for an empty device and for one that it cannot read.
  if (!mayAccess(dev, constants.R_OK)) throw new ModuleFailure(`Cannot read ${dev}`);
  const result = await task.probe(['blkid', '-p', '-o', 'export', dev]);
  if (result.rc === BLKID_FOUND_SEVERAL) return { isAmbiguous: true };
  if (result.rc === BLKID_FOUND_NOTHING && result.stderr === '') {
    // The blkid of Debian 13 says the same of a device with several signatures.
    const marks = await task.probe(['wipefs', '--no-act', dev]);
    if (marks.rc !== 0) throw programFailure(`Could not tell what ${dev} holds`, marks);
    return { isAmbiguous: marks.stdout.trim() !== '' };
  }
  if (result.rc !== 0) throw programFailure(`Could not tell what ${dev} holds`, result);
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}=(.+)`, 'm').exec(result.stdout)?.[1];
  return { type: field('TYPE'), uuid: field('UUID'), partitionTable: field('PTTYPE') };
}

/** For messages. Undefined if it holds nothing that blkid knows. */
export function describeSignature(signature: Signature): string | undefined {
  const { type, partitionTable, isAmbiguous } = signature;
  if (isAmbiguous) return 'more than one file system';
  return type ?? (partitionTable && `a disk with a ${partitionTable} partition table`);
}

export async function sizeOfDevice(task: Task, dev: string): Promise<number> {
  const info = statOf(dev);
  if (info?.isFile()) return info.size;
  const result = await task.probe(['blockdev', '--getsize64', dev]);
  if (result.rc !== 0) throw programFailure(`Could not measure ${dev}`, result);
  return Number(result.stdout);
}

/** findmnt also knows an image file that is mounted through a loop device. */
export async function mountPointOf(task: Task, dev: string): Promise<string | undefined> {
  const { stdout } = await task.probe(['findmnt', '-nlf', '-o', 'TARGET', '--source', dev]);
  return stdout.replace(/\n$/, '') || undefined;
}

/** Not every mkfs looks for itself, and few do for an image file. */
export async function checkUnused(task: Task, dev: string): Promise<void> {
  const mountPoint = await mountPointOf(task, dev);
  if (mountPoint) throw new ModuleFailure(`${dev} is mounted on ${mountPoint}: unmount it first`);
  const swaps = peekLines('/proc/swaps').map((line) => unescapeMountField(words(line)[0] ?? ''));
  if (swaps.includes(realPath(dev))) throw new ModuleFailure(`${dev} is in use as swap`);
}
