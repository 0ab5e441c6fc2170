/** What git stores in place of a file that Git LFS keeps. */
export interface Pointer {
  /** The SHA-256 of the file. */
  readonly oid: string;
  readonly size: number;
}

const LARGEST_POINTER = 1024;
const FIRST_LINE = /^version https:\/\/(git-lfs|hawser)\.github\.com\/spec\/v1\r?\n/;

export function looksLikePointer(blob: Buffer): boolean {
  return blob.length < LARGEST_POINTER && FIRST_LINE.test(blob.toString('latin1'));
}

/** Undefined also for a pointer with extensions, whose file only their programs could restore. */
export function parsePointer(blob: Buffer): Pointer | undefined {
  if (!looksLikePointer(blob)) return undefined;
  const rest = blob.toString('latin1').replace(FIRST_LINE, '');
  const [, oid, size] = /^oid sha256:([0-9a-f]{64})\r?\nsize (\d+)\s*$/.exec(rest) ?? [];
  return oid === undefined ? undefined : { oid, size: Number(size) };
}
