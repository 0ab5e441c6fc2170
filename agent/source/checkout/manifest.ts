// What kedge wrote into a checkout, so that a run can tell with one system call a file that nothing
// was edited.
import { readlinkSync, type Stats } from 'node:fs';
import { writeAtomically, writeDurably } from '../../host/durable.ts';
import { lstatOf, statOf, systemPath } from '../../host/files.ts';
import { bootId } from '../../host/process-identity.ts';
import { readRecord } from '../../report/records.ts';
import { blobIdOfFile, MODE, objectId } from '../git/objects.ts';

/**
 * A stamp is what `lstat` said when the content was last seen to match the id; empty if that proves
 * nothing.
 */
export type Row = [path: string, mode: number, id: string, stamp: string];

export interface Manifest {
  /**
   * Undefined while the checkout moves between commits. A path then has a row for each content that
   * it may have.
   */
  commit?: string;
  /** The commit that such a move started from. */
  leaving?: string;
  /** The branch or tag that git shows there. */
  ref?: string;
  rows: Row[];
  /**
   * The file that holds the commit's object, and its size: the sign that the store has not been
   * deleted.
   */
  witness?: [path: string, size: number];
}

interface StoredManifest extends Manifest {
  /** Files are not flushed, so after a power cut a stamp may have outlived its content. */
  boot: string;
  /** Tells the checkout's folder from another that has since taken its place. */
  folder: string;
}

/** A checkout, and the file for its manifest. */
export interface Place {
  readonly path: string;
  readonly manifestFile: string;
}

const VERSION = 1;
/** A second edit within one tick of the file system's clock would leave the same stamp. */
const FINE_TICK_MS = 20;
const COARSE_TICK_MS = 2000;

function identityOf(folder: string): string {
  const info = statOf(folder);
  return `${info?.ino} ${info?.birthtimeMs}`;
}

export function readManifest({ path, manifestFile }: Place): Manifest | undefined {
  const manifest = readRecord<StoredManifest>(manifestFile, VERSION);
  if (manifest?.folder !== identityOf(path)) return undefined;
  if (manifest.boot !== bootId()) for (const row of manifest.rows) row[3] = '';
  return manifest;
}

export function writeManifest(
  { path, manifestFile }: Place,
  manifest: Manifest,
  { durably = true } = {},
): void {
  const text = JSON.stringify({
    ...manifest,
    version: VERSION,
    boot: bootId(),
    folder: identityOf(path),
  });
  (durably ? writeDurably : writeAtomically)(manifestFile, text);
}

/** No edit keeps the change time: it cannot be set. */
function stampOf({ ino, size, ctimeMs }: Stats): string {
  return `${ino} ${size} ${ctimeMs}`;
}

function modeOf(info: Stats): number {
  if (info.isSymbolicLink()) return MODE.link;
  return info.mode & 0o100 ? MODE.executable : MODE.file;
}

/**
 * What a path holds now, if it is a file or a link. It is read only if the row does not vouch for
 * it.
 */
export function inspect(root: string, path: string, row: Row | undefined): Row | undefined {
  const full = `${root}/${path}`;
  const info = lstatOf(full);
  if (!info || !(info.isFile() || info.isSymbolicLink())) return undefined;
  const stamp = stampOf(info);
  if (row?.[3] === stamp) return row;
  const isSettled =
    Math.abs(Date.now() - info.ctimeMs) >
    (info.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS);
  const id = info.isFile()
    ? blobIdOfFile(full, info)
    : objectId('blob', readlinkSync(systemPath(full), 'buffer'));
  return [path, modeOf(info), id, isSettled ? stamp : ''];
}

/**
 * Whether every file is as it was written. New stamps are stored, to spare the next run the
 * reading.
 */
export function isIntact(place: Place, manifest: Manifest): boolean {
  let isRefreshed = false;
  for (const row of manifest.rows) {
    const found = inspect(place.path, row[0], row);
    if (found === row) continue;
    if (found?.[1] !== row[1] || found[2] !== row[2]) return false;
    row[3] = found[3];
    isRefreshed = true;
  }
  try {
    if (isRefreshed) writeManifest(place, manifest, { durably: false });
  } catch {
    // On a full disk the next run reads the files again.
  }
  return true;
}
