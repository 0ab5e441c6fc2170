// Random trees with links, hard links and odd modes, and random file tasks to run on them.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Entry } from '../../agent/host/archive/entry.ts';
import { writeTar } from '../../agent/host/archive/tar.ts';
import type { seeded } from '../support/random.ts';

type Random = ReturnType<typeof seeded>;

export interface FileTask {
  module: string;
  args: Record<string, unknown>;
  /** The path that it names. */
  path: string;
  /** Whether it is meant to work on what a link there leads to. */
  follows: boolean;
  /** What it may change below that path: everything, or these names. */
  below?: 'all' | string[];
}

export const IS_ROOT = process.geteuid() === 0;
export const IDS = IS_ROOT ? [0, 1, 2] : [];

const NAMES = ['a', 'b', 'c'];
const TEXTS = ['', 'k = 1\n', '[s]\nk = 2\n', 'secret\r\nk = 1'];
const FILE_MODES = [
  0o644,
  0o600,
  0o640,
  0o604,
  0o755,
  0o4755,
  0o2750,
  0o400,
  0o666,
  IS_ROOT ? 0 : 0o440,
];
const FOLDER_MODES = [0o755, 0o755, 0o700, 0o750, 0o711, 0o1777, 0o2775, IS_ROOT ? 0o500 : 0o770];
const ASKED_MODES = ['0700', '0750', '0755', '2770', 'go=', 'u=rwX,g=rX,o=', 'g+w', 'a+r'];

function randomName({ pick, below }: Random): string {
  return Array.from({ length: pick([1, 1, 2, 2, 2, 3]) + Number(below(20) === 0) }, () =>
    pick(NAMES),
  ).join('/');
}

/** Fills a folder. Links lead anywhere under `top`, or nowhere. */
export function growTree(
  random: Random,
  folder: string,
  top: string,
  files: string[] = [],
  depth = 0,
): void {
  const { pick, below } = random;
  fs.mkdirSync(folder);
  for (const name of NAMES) {
    const path = `${folder}/${name}`;
    const kind = pick(['dddfl', 'ddfflh-'][depth] ?? 'fflh--');
    if (kind === '-') continue;
    if (kind === 'd') growTree(random, path, top, files, depth + 1);
    else if (kind === 'l')
      fs.symlinkSync(pick([`${top}/`, '../'.repeat(depth)]) + randomName(random), path);
    else if (kind === 'h' && files.length > 0) fs.linkSync(pick(files), path);
    else fs.writeFileSync(path, pick(TEXTS));
    if (IS_ROOT && below(2) === 0) fs.lchownSync(path, pick(IDS), pick(IDS));
    if (kind === 'l') continue;
    fs.chmodSync(path, pick(kind === 'd' ? FOLDER_MODES : FILE_MODES));
    if (kind !== 'd') files.push(path);
  }
}

/** A tar file with or without "./", whose folders are listed or only implied. Gives the names of its members. */
async function randomArchive(random: Random, path: string): Promise<string[]> {
  const { pick, below } = random;
  const prefix = pick(['', './']);
  const entries: Entry[] = [];
  const add = (name: string, kind: Entry['kind'], target = ''): void => {
    const bytes = Buffer.from(kind === 'file' ? pick(TEXTS) : '');
    const mode = pick(kind === 'directory' ? FOLDER_MODES : FILE_MODES);
    const owner = { uid: pick([0, 1]), gid: pick([0, 2]) };
    const body = async function* (): AsyncGenerator<Buffer> {
      yield bytes;
    };
    entries.push({ name, kind, target, mode, owner, size: bytes.length, mtime: 1e9, body });
  };
  const fill = (folder: string, depth: number): void => {
    for (const name of NAMES.map((last) => folder + last)) {
      const kind = pick(depth < 2 ? 'ddffl--' : 'ffh-');
      const earlier = entries.find((entry) => entry.kind === 'file');
      if (kind === 'd' && below(2) === 0) add(name, 'directory');
      if (kind === 'd') fill(`${name}/`, depth + 1);
      if (kind === 'f') add(name, 'file');
      if (kind === 'l') add(name, 'symlink', pick(['nowhere', '../nowhere']));
      if (kind === 'h' && earlier) add(name, 'hardlink', earlier.name);
    }
  };
  if (prefix) add('.', 'directory');
  add(`${prefix}top`, 'file');
  fill(prefix, 0);
  fs.writeFileSync(path, await buffer(writeTar(entries)));
  return entries
    .map(({ name }) => name.slice(prefix.length))
    .filter((name) => name !== '' && name !== '.');
}

function namesUnder(folder: string, prefix = ''): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const name = prefix + entry.name;
    return entry.isDirectory()
      ? [name, ...namesUnder(`${folder}/${entry.name}`, `${name}/`)]
      : [name];
  });
}

/** @param store a folder for the task's sources, apart from the tree at `top` */
export async function randomTask(random: Random, top: string, store: string): Promise<FileTask> {
  const { pick, below } = random;
  const maybe = <Item>(items: Item[]): Item | undefined =>
    below(3) === 0 ? pick(items) : undefined;
  const path = `${top}/${randomName(random)}`;
  const other = `${top}/${randomName(random)}`;
  const folder = pick([path, path, dirname(path)]);
  const spelled = (given: string): string => given + pick(['', '', '/', '//', '/.']);
  const asked = { mode: maybe(ASKED_MODES), owner: maybe(IDS), group: maybe(IDS) };
  const follow = maybe([true, false]);
  const task = (
    module: string,
    args: object,
    follows: boolean,
    more: Partial<FileTask> = {},
  ): FileTask => ({ module, args: { ...asked, ...args }, path, follows, ...more });
  const text = pick(TEXTS);
  const makers: (() => FileTask | Promise<FileTask>)[] = [
    () => task('file', { path: spelled(path), state: 'directory', follow }, true),
    () =>
      task('file', { path: spelled(path), state: 'directory', recurse: true }, true, {
        below: 'all',
      }),
    () => task('file', { path, state: 'file', follow }, follow !== false),
    () =>
      task(
        'file',
        { path, state: 'touch', access_time: 'preserve', modification_time: 'preserve' },
        true,
      ),
    () => task('file', { path: path + pick(['', '/']), state: 'absent' }, false, { below: 'all' }),
    () =>
      task(
        'file',
        { path, src: pick([other, pick(NAMES)]), state: 'link', force: true, follow: false },
        false,
      ),
    () => ({
      module: 'file',
      args: { path, src: other, state: 'hard', force: true },
      path,
      follows: false,
    }),
    () => task('copy', { dest: path, content: text, follow }, follow === true),
    () => {
      const src = `${fs.mkdtempSync(`${store}/file-`)}/${pick(NAMES)}`;
      fs.writeFileSync(src, text);
      return task('copy', { dest: path, src, remote_src: true, follow }, follow === true);
    },
    () => task('lineinfile', { path, regexp: '^k', line: 'k = 3', create: true }, true),
    () => task('blockinfile', { path, block: 'x', create: true }, true),
    () => task('replace', { path, regexp: '1', replace: '4' }, true),
    // It sets the attributes through a link that it has no reason to replace.
    () => task('ini_file', { path, section: 's', option: 'k', value: '2', follow }, true),
    () => task('assemble', { src: dirname(other), dest: path, follow }, follow === true),
    () => {
      const source = fs.mkdtempSync(`${store}/source-`) + `/${pick(NAMES)}`;
      growTree(random, source, top);
      const whole = below(2) === 0;
      const names = whole
        ? [source.slice(-1), ...namesUnder(source, `${source.slice(-1)}/`)]
        : namesUnder(source);
      const args = { src: whole ? source : `${source}/`, dest: spelled(folder), remote_src: true };
      return task('copy', { ...args, directory_mode: maybe(ASKED_MODES) }, true, {
        path: folder,
        below: names,
      });
    },
    async () => {
      const src = `${fs.mkdtempSync(`${store}/archive-`)}/a.tar`;
      const names = await randomArchive(random, src);
      return task('unarchive', { src, dest: spelled(folder), remote_src: true }, true, {
        path: folder,
        below: names,
      });
    },
  ];
  return pick(makers)();
}
