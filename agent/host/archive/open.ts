import { KedgeError, messageOf } from '../../values/errors.ts';
import { chunksOf } from '../content.ts';
import type { ProgramOptions } from '../programs.ts';
import { decompress, type Compression } from './compression.ts';
import type { Entry } from './entry.ts';
import { readTar } from './tar.ts';
import { readZip } from './zip.ts';

export type ArchiveFormat = 'tar' | 'zip' | Compression;

export interface Archive {
  /** A compression stands for a tar file that is compressed so. */
  readonly format: ArchiveFormat;
  /** Reads it from the start, each time that it is called. */
  entries(): AsyncGenerator<Entry>;
}

/** The file is not an archive, or is damaged. */
export class ArchiveError extends KedgeError {}

const MAGIC: [ArchiveFormat, string][] = [
  ['gz', '1f8b'],
  ['bz2', '425a68'],
  ['xz', 'fd377a585a00'],
  ['zst', '28b52ffd'],
  ['zst', '502a4d18'],
  ['zip', '504b0304'],
];

function formatOf(path: string): ArchiveFormat {
  const [head = Buffer.alloc(0)] = chunksOf({ from: path });
  if (head.toString('latin1', 257, 262) === 'ustar') return 'tar';
  const start = head.toString('hex', 0, 6);
  const known = MAGIC.find(([, magic]) => start.startsWith(magic))?.[0];
  // The oldest tar files only show by their octal checksum. A zip may follow a script, so it can
  // start with anything.
  return (
    known ?? (/^[0-7 ]{6}[0-7 \0]{2}$/.test(head.toString('latin1', 148, 156)) ? 'tar' : 'zip')
  );
}

/** Opens a zip or a tar file, whatever its name. */
export function openArchive(path: string, options: ProgramOptions = {}): Archive {
  const format = formatOf(path);
  async function* entries(): AsyncGenerator<Entry> {
    try {
      if (format === 'zip') yield* readZip(path);
      else yield* readTar(decompress(path, format === 'tar' ? undefined : format, options));
    } catch (error) {
      throw new ArchiveError(messageOf(error), { cause: error });
    }
  }
  return { format, entries };
}
