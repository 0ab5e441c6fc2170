import { pipeline } from 'node:stream/promises';
import { extract, pack, type Header } from 'tar-stream';
import { KedgeError } from '../../values/errors.ts';
import { decodeBytes } from '../../values/text.ts';
import type { Bytes } from './compression.ts';
import type { Entry } from './entry.ts';

const KINDS: Partial<Record<Header['type'], Entry['kind']>> = {
  file: 'file',
  'contiguous-file': 'file',
  directory: 'directory',
  symlink: 'symlink',
  link: 'hardlink',
};

/** The library's streams work as Node's do, but are not typed so. */
function asWritable(stream: unknown): NodeJS.WritableStream {
  return stream as NodeJS.WritableStream;
}

function entryOf(header: Header, body: Entry['body']): Entry {
  const pax = (header.pax ?? {}) as Record<string, string | undefined>;
  const sparse = Object.keys(pax).some((key) => key.startsWith('GNU.sparse'));
  const text = (latin1: string | null): string => decodeBytes(Buffer.from(latin1 ?? '', 'latin1'));
  return {
    name: pax.path ?? text(header.name),
    kind: (sparse ? undefined : KINDS[header.type]) ?? 'other',
    size: header.size,
    mtime: pax.mtime ? Number(pax.mtime) : header.mtime.getTime() / 1000,
    mode: header.mode & 0o7777,
    owner: {
      uid: Number(pax.uid ?? header.uid),
      gid: Number(pax.gid ?? header.gid),
      user: pax.uname ?? header.uname,
      group: pax.gname ?? header.gname,
    },
    target: pax.linkpath ?? text(header.linkname),
    body,
  };
}

export async function* readTar(input: Bytes): AsyncGenerator<Entry> {
  // Latin-1 keeps every byte of a name. The other option lets in the oldest format, which has no
  // magic word.
  const reader = extract({ filenameEncoding: 'latin1', allowUnknownFormat: true } as object);
  const fed = pipeline(input, asWritable(reader));
  fed.catch(() => {});
  for await (const member of reader) {
    yield entryOf(member.header, () => member as Bytes);
    member.resume();
  }
  await fed;
}

function headerOf({
  name,
  kind,
  size,
  mtime,
  mode,
  owner,
  target,
}: Entry): Partial<Header> & { name: string } {
  if (kind === 'other')
    throw new KedgeError(`Cannot archive ${name}: it is not a file, a directory or a link`);
  return {
    name: kind === 'directory' ? `${name}/` : name,
    type: kind === 'hardlink' ? 'link' : kind,
    size,
    mtime: new Date(mtime * 1000),
    mode,
    uid: owner?.uid,
    gid: owner?.gid,
    uname: owner?.user,
    gname: owner?.group,
    linkname: target,
  };
}

export function writeTar(entries: Iterable<Entry>): Bytes {
  const writer = pack();
  const fill = async (): Promise<void> => {
    for (const entry of entries) {
      if (entry.kind === 'file')
        await pipeline(entry.body(), asWritable(writer.entry(headerOf(entry))));
      else await new Promise((resolve) => writer.entry(headerOf(entry), '', resolve));
    }
    writer.finalize();
  };
  fill().catch((error: Error) => writer.destroy(error));
  return writer as Bytes;
}
