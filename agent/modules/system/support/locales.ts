import { closeSync, readSync } from 'node:fs';
import { exists, namesIn } from '../../../facts/read.ts';
import { openToRead } from '../../../host/content.ts';

const COMPILED = '/usr/lib/locale';
const ARCHIVE_MAGIC = 0xde020109;

/** The C library's spelling, in which en_GB.UTF-8 is en_GB.utf8. */
export function normalLocale(name: string): string {
  return name.replace(/\.[^@]+/, (charset) => `.${charset.toLowerCase().replace(/[^a-z\d]/g, '')}`);
}

/**
 * The names in the archive's hash table. The archive may hold hundreds of megabytes, so only its
 * head is read.
 */
function archivedLocales(path: string): string[] {
  const descriptor = openToRead(path);
  const read = (position: number, length: number): ArrayBuffer => {
    const bytes = new Uint8Array(length);
    readSync(descriptor, bytes, 0, length, position);
    return bytes.buffer;
  };
  try {
    const [magic, , tableAt = 0, , slots = 0, stringsAt = 0, stringsLength = 0] = new Uint32Array(
      read(0, 28),
    );
    if (magic !== ARCHIVE_MAGIC) return [];
    const strings = Buffer.from(read(stringsAt, stringsLength)).toString('latin1');
    const table = new Uint32Array(read(tableAt, slots * 12));
    return Array.from({ length: slots }, (_, slot) => table.subarray(slot * 3, slot * 3 + 3))
      .filter(([, , record]) => record !== 0)
      .map(([, nameAt = 0]) =>
        strings.slice(nameAt - stringsAt, strings.indexOf('\0', nameAt - stringsAt)),
      );
  } finally {
    closeSync(descriptor);
  }
}

/** What `locale -a` lists. */
export function compiledLocales(): Set<string> {
  const archive = `${COMPILED}/locale-archive`;
  const folders = namesIn(COMPILED).filter((name) => exists(`${COMPILED}/${name}/LC_CTYPE`));
  return new Set(
    ['C', 'POSIX', ...folders, ...(exists(archive) ? archivedLocales(archive) : [])].map(
      normalLocale,
    ),
  );
}
