// The command itself: it runs the bundle beside it, and loads each of that one's parts when it is
// first needed.
import { openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { compileCached } from './code-cache.ts';

interface Contents {
  readonly build: string;
  readonly parts: Readonly<Record<string, [start: number, length: number, line: number]>>;
}

/** A part's files, by the numbers that the build gave them. */
type Files = (() => unknown)[];
type Part = (
  load: typeof link,
  module: { exports: Files },
  file: string,
  folder: string,
  build: string,
) => void;

const LONGEST_FIRST_LINE = 8192;

const filename = join(__dirname, 'bundle.js');
// It stays open, so that an upgrade which replaces the file leaves this process with the parts of
// its own build.
const descriptor = openSync(filename, 'r');
const [firstLine = ''] = read(0, LONGEST_FIRST_LINE).split('\n', 1);
const { build, parts } = JSON.parse(firstLine.slice('//'.length)) as Contents;
const loaded = new Map<string, Files>();

function read(position: number, length: number): string {
  const bytes = Buffer.allocUnsafeSlow(length);
  return bytes.toString('latin1', 0, readSync(descriptor, bytes, 0, length, position));
}

function load(name: string): Files {
  const [start = 0, length = 0, lineOffset] = parts[name] ?? [];
  const source = read(firstLine.length + 1 + start, length);
  if (!source.endsWith(`// ${build}\n`))
    throw new Error(
      `${filename} was overwritten while kedge was running, or is damaged. Start kedge again.`,
    );
  const module = { exports: [] };
  const script = compileCached(`${name}-${build}`, source, { filename, lineOffset });
  (script.runInThisContext() as Part)(link, module, filename, __dirname, build);
  loaded.set(name, module.exports);
  return module.exports;
}

/** The bundle's `require`: "part#3" is one of its own files, and any other name is Node's. */
function link(name: string): unknown {
  const mark = name.indexOf('#');
  if (mark < 0) return require(name);
  const part = name.slice(0, mark);
  return (loaded.get(part) ?? load(part))[Number(name.slice(mark + 1))]?.();
}

link.main = require.main;
link('main#0');
