// Builds the packages from dist/, into packaging/out/.
// Usage: npm run package [-- [--out FOLDER] [tar] [deb] [rpm] [x64] [arm64]]
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { removeScratch, roomyScratchFolder } from '../agent/host/temporary.ts';
import { messageOf } from '../agent/values/errors.ts';
import { deb } from './deb.ts';
import { fetchNode } from './node.ts';
import { ARCHITECTURES, ROOT, sourceEpoch } from './release.ts';
import { rpm } from './rpm.ts';
import { tarball } from './tarball.ts';

const FORMATS = { tar: tarball, deb, rpm };

/** Those that the words name, or else all. */
function chosen<Name extends string>(table: Record<Name, unknown>, words: string[]): Name[] {
  const all = Object.keys(table) as Name[];
  const named = all.filter((name) => words.includes(name));
  return named.length > 0 ? named : all;
}

function main(): void {
  const { values, positionals: words } = parseArgs({
    options: { out: { type: 'string' } },
    allowPositionals: true,
  });
  const known = Object.keys({ ...FORMATS, ...ARCHITECTURES });
  const unknown = words.find((word) => !known.includes(word));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of ${known.join(', ')}.`);
  process.umask(0o022);
  const out = resolve(values.out ?? join(ROOT, 'packaging/out'));
  const epoch = sourceEpoch();
  mkdirSync(out, { recursive: true });
  let sums = '';
  for (const architecture of chosen(ARCHITECTURES, words)) {
    const scratch = roomyScratchFolder();
    const node = join(scratch, 'node');
    fetchNode(architecture, node);
    for (const format of chosen(FORMATS, words)) {
      const file = FORMATS[format]({ architecture, node, epoch, out, work: join(scratch, format) });
      sums += `${createHash('sha256').update(readFileSync(file)).digest('hex')}  ${basename(file)}\n`;
      console.log(file);
    }
    removeScratch(scratch);
  }
  writeFileSync(join(out, 'SHA256SUMS'), sums);
}

try {
  main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
