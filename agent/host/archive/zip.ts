import { constants } from 'node:fs';
import { Readable, type PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { openPromise, type Entry as ZipEntry, type ZipFile as ZipReader } from 'yauzl';
import { ZipFile as ZipWriter } from 'yazl';
import { KedgeError } from '../../values/errors.ts';
import { decodeBytes, encodeText } from '../../values/text.ts';
import type { Bytes } from './compression.ts';
import type { Entry } from './entry.ts';

const MADE_ON_UNIX = 3;
const LONGEST_TARGET = 4096;

async function* checkedBody(reader: ZipReader, member: ZipEntry, name: string): Bytes {
  let sum = 0;
  for await (const chunk of (await reader.openReadStreamPromise(member)) as Bytes) {
    sum = crc32(chunk, sum);
    yield chunk;
  }
  if (sum !== member.crc32)
    throw new KedgeError(`The archive is damaged: ${name} has a wrong checksum`);
}

function kindOf(member: ZipEntry, name: string, unixMode: number): Entry['kind'] {
  if (name.endsWith('/')) return 'directory';
  if (!member.canDecodeFileData()) return 'other';
  const isLink =
    (unixMode & constants.S_IFMT) === constants.S_IFLNK &&
    member.uncompressedSize <= LONGEST_TARGET;
  return isLink ? 'symlink' : 'file';
}

export async function* readZip(path: string): AsyncGenerator<Entry> {
  const reader = await openPromise(path, { decodeStrings: false, autoClose: false });
  try {
    for await (const member of reader.eachEntry()) {
      const fromUnix = member.versionMadeBy >> 8 === MADE_ON_UNIX;
      const unixMode = fromUnix ? member.externalFileAttributes >>> 16 : 0;
      const spelled = decodeBytes(member.fileNameRaw);
      const name = fromUnix ? spelled : spelled.replaceAll('\\', '/');
      const kind = kindOf(member, name, unixMode);
      const body = (): Bytes => checkedBody(reader, member, name);
      yield {
        name,
        kind,
        size: member.uncompressedSize,
        mtime: member.getLastModDate().getTime() / 1000,
        // As with unzip, the set-id and sticky bits are dropped.
        mode: unixMode === 0 ? undefined : unixMode & 0o777,
        target: kind === 'symlink' ? decodeBytes(await buffer(body())) : '',
        body,
      };
    }
  } finally {
    reader.close();
  }
}

export function writeZip(entries: Iterable<Entry>): Bytes {
  const writer = new ZipWriter();
  const output = writer.outputStream as PassThrough;
  const fail = (error: Error): unknown => output.destroy(error);
  writer.on('error', fail);
  for (const entry of entries) {
    const { name, kind, mode = 0 } = entry;
    const mtime = new Date(entry.mtime * 1000);
    if (kind === 'directory')
      writer.addEmptyDirectory(name, { mtime, mode: mode | constants.S_IFDIR });
    else if (kind === 'symlink')
      writer.addBuffer(encodeText(entry.target), name, { mtime, mode: mode | constants.S_IFLNK });
    else if (kind !== 'file')
      throw new KedgeError(`Cannot archive ${name}: it is not a file, a directory or a link`);
    else {
      writer.addReadStreamLazy(name, { mtime, mode: mode | constants.S_IFREG }, (give) =>
        give(null, Readable.from(entry.body()).on('error', fail)),
      );
    }
  }
  writer.end();
  return output;
}
