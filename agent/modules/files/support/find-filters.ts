import type { Stats } from 'node:fs';
import { chunksOf } from '../../../host/content.ts';
import { permissionsOf, readBytes } from '../../../host/files.ts';
import { matchesGlob } from '../../../values/glob.ts';
import { compileRegex } from '../../../values/regex/regex.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { resolveMode } from '../../kit/mode.ts';
import { findCodec } from './encodings.ts';

export interface Criteria {
  patterns: string[];
  excludes?: string[];
  use_regex: boolean;
  hidden: boolean;
  file_type: 'any' | 'directory' | 'file' | 'link';
  age?: string;
  age_stamp: 'atime' | 'ctime' | 'mtime';
  size?: string;
  mode?: number | string;
  exact_mode: boolean;
  contains?: string;
  read_whole_file: boolean;
  encoding?: string;
}

export type Filter = (found: { name: string; path: string; info: Stats }) => boolean;

const UNITS: Record<'age' | 'size', Record<string, number>> = {
  age: { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 },
  size: { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 },
};

/** "2d" is a test for at least two days, and "-2d" one for at most. */
function bound(option: 'age' | 'size', text: string | undefined): (amount: number) => boolean {
  if (text === undefined) return () => true;
  const [, count, unit] = /^(-?\d+)([a-z]?)$/.exec(text.toLowerCase()) ?? [];
  const limit = Number(count) * (unit ? (UNITS[option][unit] ?? NaN) : 1);
  if (Number.isNaN(limit))
    throw new ModuleFailure(`failed to process ${option}`, { [option]: text });
  return (amount) => (limit < 0 ? amount <= -limit : amount >= limit);
}

function byName({ patterns, excludes = [], use_regex, hidden }: Criteria): Filter {
  const matches = (name: string, pattern: string): boolean =>
    use_regex ? compileRegex(pattern).match(name) !== undefined : matchesGlob(name, pattern);
  return ({ name }) =>
    (hidden || !name.startsWith('.')) &&
    (patterns.length === 0 || patterns.some((pattern) => matches(name, pattern))) &&
    !excludes.some((pattern) => matches(name, pattern));
}

function byMode({ mode, exact_mode }: Criteria): Filter {
  if (mode === undefined) return () => true;
  const bits = resolveMode(mode, 0, false);
  return ({ info }) => (exact_mode ? permissionsOf(info) === bits : (info.mode & bits) !== 0);
}

/** A file in pieces that each end at a newline. */
function* wholeLines(path: string): Generator<Buffer> {
  let held: Buffer[] = [];
  for (const chunk of chunksOf({ from: path })) {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      held = [];
    }
    held.push(Buffer.from(chunk.subarray(end)));
  }
  yield Buffer.concat(held);
}

function byContent({ contains, read_whole_file, encoding = 'utf-8', file_type }: Criteria): Filter {
  if (contains === undefined || file_type !== 'file') return () => true;
  const pattern = compileRegex(contains);
  const codec = findCodec(encoding);
  const inOnePiece = read_whole_file || codec.encode('\n').length > 1;
  return ({ path }) => {
    for (const piece of inOnePiece ? [readBytes(path) ?? Buffer.alloc(0)] : wholeLines(path)) {
      const text = codec.decode(piece).replaceAll('\r\n', '\n');
      if (read_whole_file) return pattern.search(text) !== undefined;
      if (text.match(/[^\n]*\n|[^\n]+/g)?.some((line) => pattern.match(line))) return true;
    }
    return false;
  };
}

/** The cheap tests come first. */
export function filtersFor(criteria: Criteria): Filter[] {
  const age = bound('age', criteria.age);
  const size = bound('size', criteria.size);
  const now = Date.now();
  const kinds: Record<Criteria['file_type'], Filter> = {
    any: () => true,
    directory: ({ info }) => info.isDirectory(),
    file: ({ info }) => info.isFile(),
    link: ({ info }) => info.isSymbolicLink(),
  };
  return [
    kinds[criteria.file_type],
    byName(criteria),
    ({ info }) => age(Math.max(0, now - info[`${criteria.age_stamp}Ms`]) / 1000),
    ({ info }) => !info.isFile() || size(info.size),
    byMode(criteria),
    byContent(criteria),
  ];
}
