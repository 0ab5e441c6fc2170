// Builds the packages from dist/, into packaging/out/.
// Usage: npm run package [-- [--out FOLDER] [--apt FOLDER --key NAME] [tar] [deb] [rpm] [x64]
// [arm64]]
import '../scripts/text-imports.ts';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findProgram } from '../agent/host/programs.ts';
import { diskScratchFolder, removeScratch } from '../agent/host/temporary.ts';
import { messageOf } from '../agent/values/errors.ts';
import { addToAptRepository, findSigningKey } from './apt.ts';
import { deb } from './deb.ts';
import { fetchNode } from './node.ts';
import { ARCHITECTURES, ROOT, sourceEpoch, type Architecture, type Format } from './release.ts';
import { rpm } from './rpm.ts';
import { tarball } from './tarball.ts';

const FORMATS = {
  tar: { build: tarball, tool: 'gzip' },
  deb: { build: deb, tool: 'dpkg-deb' },
  rpm: { build: rpm, tool: 'rpmbuild' },
};
const OPTIONS = {
  out: { type: 'string' },
  apt: { type: 'string' },
  key: { type: 'string' },
} as const;

/** Those that the words name, or else all. */
function chosen<Name extends string>(table: Record<Name, unknown>, words: string[]): Name[] {
  const all = Object.keys(table) as Name[];
  const named = all.filter((name) => words.includes(name));
  return named.length > 0 ? named : all;
}

/** A format whose tool is missing is left out, unless it was asked for. */
function buildableFormats(words: string[]): Format[] {
  const formats = chosen(FORMATS, words).flatMap((name) => {
    const { build, tool } = FORMATS[name];
    if (findProgram(tool) !== undefined) return [build];
    if (words.includes(name))
      throw new Error(`The format ${name} needs ${tool}, which is not installed.`);
    console.error(`The format ${name} is left out: ${tool} is not installed.`);
    return [];
  });
  if (formats.length === 0) throw new Error('No format can be built here.');
  return formats;
}

function buildAll(formats: Format[], architectures: Architecture[], out: string): string[] {
  const epoch = sourceEpoch();
  mkdirSync(out, { recursive: true });
  return architectures.flatMap((architecture) => {
    const scratch = diskScratchFolder();
    const node = join(scratch, 'node');
    fetchNode(architecture, node);
    const files = formats.map((build, at) => {
      const file = build({ architecture, node, epoch, out, work: join(scratch, String(at)) });
      console.log(file);
      return file;
    });
    removeScratch(scratch);
    return files;
  });
}

function checksumLine(file: string): string {
  return `${createHash('sha256').update(readFileSync(file)).digest('hex')}  ${basename(file)}\n`;
}

function main(): void {
  const { values, positionals: words } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const known = Object.keys({ ...FORMATS, ...ARCHITECTURES });
  const unknown = words.find((word) => !known.includes(word));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of ${known.join(', ')}.`);
  if ((values.apt === undefined) !== (values.key === undefined))
    throw new Error(
      'Give --apt FOLDER and --key NAME together: apt takes only a signed repository.',
    );
  const formats = buildableFormats(words);
  if (values.apt !== undefined && !formats.includes(deb))
    throw new Error('--apt needs the format deb.');
  const key = values.key === undefined ? undefined : findSigningKey(values.key);
  process.umask(0o022);
  const out = resolve(values.out ?? join(ROOT, 'packaging/out'));
  const files = buildAll(formats, chosen(ARCHITECTURES, words), out);
  writeFileSync(join(out, 'SHA256SUMS'), files.map(checksumLine).join(''));
  if (values.apt === undefined || key === undefined) return;
  const debs = files.filter((file) => file.endsWith('.deb'));
  addToAptRepository(resolve(values.apt), debs, key);
  console.log(resolve(values.apt, 'InRelease'));
}

try {
  main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
