// Has the real sops encrypt generated documents, and compares what it and kedge print for them.
// Usage: npm run compare:sops [-- COUNT [SEED]]. It needs sops, 3.10 or later.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decryptAge, loadAgeKeys, newKeyFile } from '../agent/host/sops/age.ts';
import { decryptDocuments } from '../agent/host/sops/decrypt.ts';
import { emit } from '../agent/host/sops/emit.ts';
import { parseSopsFile } from '../agent/host/sops/parse.ts';
import { child, itemsOf, textOf } from '../agent/host/sops/tree.ts';
import { scratch } from '../test/support/kedge.ts';
import { seeded } from '../test/support/random.ts';

const [count = 200, seed = 1] = process.argv.slice(2).map(Number);
const { below, pick, many } = seeded(seed);

const WORDS = [
  'yes',
  'null',
  '~',
  '0644',
  '1e3',
  '1_0',
  '12:30',
  '2020-01-02',
  '0x1f',
  '.5',
  '---',
  '=',
  'true',
  'a b',
];
const PIECES = [
  ...WORDS,
  ...' \n\n\t:#-?"\'\\{}[],&*!|>%@`<é€😀\r\x01\x7f\xa0',
  'secret',
  ': ',
  ' #',
];
const NUMBERS = [0, -1, 7, 1.5, 1e6, 123456.5, 1e21, 1e-7, 0.0001, -2.25, 2 ** 53];
const RULES = [
  [],
  ['--encrypted-regex=^[ab]'],
  ['--unencrypted-regex=(?i)^A'],
  ['--encrypted-suffix=b'],
  ['--unencrypted-suffix=c'],
];

const text = (): string => many(4, () => pick(PIECES)).join('');
const key = (): string =>
  pick(['a', 'b', 'c', 'x_unencrypted', 'ab', pick(WORDS), `k${text().replace(/[\n\r]/g, '')}`]);
const mapping = (depth: number): object =>
  Object.fromEntries([['z', 'z'], ...many(4, () => [key(), value(depth + 1)])]);

function value(depth: number): unknown {
  const scalars = [text, text, text, () => pick(NUMBERS), () => pick([true, false, null])];
  return pick(
    depth > 3 ? scalars : [...scalars, () => mapping(depth), () => many(3, () => value(depth + 1))],
  )();
}

async function main(): Promise<void> {
  const secret = await newKeyFile();
  const keys = await loadAgeKeys([{ origin: 'test', text: secret }]);
  const folder = scratch();
  const sops = (input: string, ...args: string[]) => {
    writeFileSync(join(folder, 'file'), input);
    const env = { PATH: process.env.PATH, HOME: folder, SOPS_AGE_KEY: secret };
    const done = spawnSync('sops', [...args, 'file'], { cwd: folder, env, encoding: 'utf8' });
    if (done.error) throw done.error;
    return done.status === 0 ? done.stdout : undefined;
  };
  let compared = 0;
  let different = 0;
  for (let round = 0; round < count; round++) {
    const format = pick(['yaml', 'yaml', 'json'] as const);
    const rules = [...pick(RULES), ...(below(4) === 0 ? ['--mac-only-encrypted'] : [])];
    const types = [`--input-type=${format}`, `--output-type=${format}`];
    const sealed = sops(
      JSON.stringify(mapping(0)),
      ...rules,
      ...types,
      `--age=${keys.recipients[0].text}`,
      '--encrypt',
    );
    const output = pick(['yaml', 'json'] as const);
    const theirs =
      sealed && sops(sealed, `--input-type=${format}`, `--output-type=${output}`, '--decrypt');
    // For a list's item that starts with a blank line, sops prints an indentation that no parser
    // accepts.
    if (!theirs || theirs.includes('- |4')) continue;
    let ours: string;
    try {
      const file = parseSopsFile(sealed, format);
      const dataKey = await decryptAge(
        keys,
        Buffer.from(textOf(child(itemsOf(child(file.metadata, 'age'))[0], 'enc'))),
      );
      ours = String(emit(decryptDocuments(file, Buffer.from(dataKey)), output));
    } catch (error) {
      ours = `${String(error)}\n${sealed}`;
    }
    compared++;
    if (ours === theirs) continue;
    different++;
    const at = theirs.split('\n').findIndex((line, index) => line !== ours.split('\n')[index]);
    const around = (whole: string): string =>
      JSON.stringify(whole.split('\n').slice(Math.max(0, at - 1), at + 2));
    console.log(
      `${round} ${format} ${rules.join(' ')}\n  sops:  ${around(theirs)}\n  kedge: ${around(ours)}`,
    );
  }
  console.log(`${compared - different} of ${compared} are the same, byte for byte`);
  process.exitCode = different > 0 || compared === 0 ? 1 : 0;
}

void main();
