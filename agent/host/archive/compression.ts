import { spawn } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { findProgram, type ProgramOptions } from '../programs.ts';

export type Compression = 'gz' | 'bz2' | 'xz' | 'zst';
export type Bytes = AsyncIterable<Buffer>;

const PROGRAMS = { bz2: 'bzip2', xz: 'xz', zst: 'zstd' };
const CHUNK_BYTES = 64 * 1024;

function throughTransform(input: Bytes, transform: Transform): Bytes {
  // A failure of either part reaches whoever reads the result.
  return pipeline(input, transform, () => {});
}

async function* throughProgram(
  input: Bytes,
  name: string,
  args: string[],
  options: ProgramOptions,
): Bytes {
  const program = findProgram(name, options.env);
  if (program === undefined)
    throw new KedgeError(`This format needs the program ${name}, which is not installed.`);
  const child = spawn(program, args, { env: options.env, signal: options.signal });
  let complaint = '';
  let inputFailure: unknown;
  child.stderr.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
  child.on('error', (error) => (complaint += messageOf(error)));
  const ended = new Promise((resolve) => child.on('close', resolve));
  pipeline(Readable.from(input), child.stdin, (error) => (inputFailure = error));
  try {
    yield* child.stdout as Bytes;
    if ((await ended) !== 0) throw new KedgeError(complaint.trim() || `${name} failed`);
    if (inputFailure) throw inputFailure;
  } finally {
    child.kill();
  }
}

/** A file's bytes after decompression. Node does gzip itself; the rest takes the host's program. */
export function decompress(
  path: string,
  compression: Compression | undefined,
  options: ProgramOptions,
): Bytes {
  const input = createReadStream(path);
  if (compression === undefined) return input;
  if (compression === 'gz')
    return throughTransform(input, createGunzip({ chunkSize: CHUNK_BYTES }));
  return throughProgram(input, PROGRAMS[compression], ['-d', '-c'], options);
}

/** The same input always gives the same bytes: no name or time is recorded. */
export function compress(
  input: Bytes,
  compression: Compression | undefined,
  options: ProgramOptions,
): Bytes {
  if (compression === undefined) return input;
  if (compression === 'gz') return throughTransform(input, createGzip({ chunkSize: CHUNK_BYTES }));
  return throughProgram(input, PROGRAMS[compression], ['-c'], options);
}
