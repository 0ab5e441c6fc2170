// Keeps a git folder in a form that git itself can use: `git log` and `git status` work in a
// checkout.
import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { removeLeftovers, writeAtomically } from '../../host/durable.ts';
import { lstatOf, readText, statOf } from '../../host/files.ts';
import { withoutCredentials } from '../../host/http/credentials.ts';
import { parseGitConfig, quoteGitConfig } from './config.ts';
import { readRef } from './refs.ts';

const CORE = '[core]\n\trepositoryformatversion = 0\n\tfilemode = true\n\tbare = false\n';
const ORIGIN_URL = /^(\s*\[remote "origin"\][^[]*?^\s*url\s*=).*$/m;

export function refIn(folder: string, name: string): string | undefined {
  return readRef({ own: folder, common: folder }, name).id;
}

/** False where another ref is in the way, as refs/heads/a is for refs/heads/a/b. */
export function writeRef(folder: string, name: string, value: string): boolean {
  const path = join(folder, name);
  for (let parent = dirname(path); parent.length > folder.length; parent = dirname(parent)) {
    if (statOf(parent)?.isFile()) return false;
  }
  if (lstatOf(path)?.isDirectory()) return false;
  if (readText(path) !== `${value}\n`) writeAtomically(path, `${value}\n`);
  return true;
}

function setOrigin(folder: string, url: string): void {
  const path = join(folder, 'config');
  const found = readText(path) ?? '';
  const text = parseGitConfig(found).has('core') && !found.includes('\0') ? found : CORE;
  const old = parseGitConfig(text).get('remote.origin')?.get('url');
  if (old !== undefined && withoutCredentials(old) === url) return;
  const value = ` ${quoteGitConfig(url)}`;
  const added = `${text}[remote "origin"]\n\turl =${value}\n\tfetch = +refs/heads/*:refs/remotes/origin/*\n`;
  writeAtomically(
    path,
    old === undefined ? added : text.replace(ORIGIN_URL, (_all, lead: string) => lead + value),
  );
}

/**
 * The commits whose parents the store lacks. A damaged line is left out: a server would refuse a
 * request with it.
 */
export function readShallow(folder: string): string[] {
  return readText(join(folder, 'shallow'))?.match(/^[0-9a-f]{40}(?=\n)/gm) ?? [];
}

export function writeShallow(folder: string, ids: readonly string[]): void {
  const path = join(folder, 'shallow');
  const text = [...new Set(ids)].map((id) => `${id}\n`).join('');
  if (text === '') rmSync(path, { force: true });
  else if (text !== readText(path)) writeAtomically(path, text);
}

/**
 * Makes a git folder, or repairs what is missing from one. Its configuration never holds
 * credentials.
 */
export function prepareGitFolder(folder: string, url: string): void {
  for (const part of ['objects/pack', 'refs']) mkdirSync(join(folder, part), { recursive: true });
  if (!/^(ref: refs\/|[0-9a-f]{40})/.test(readText(join(folder, 'HEAD')) ?? '')) {
    writeRef(folder, 'HEAD', 'ref: refs/heads/main');
  }
  setOrigin(folder, withoutCredentials(url));
  writeShallow(folder, readShallow(folder));
  for (const part of ['.', 'objects/pack']) removeLeftovers(join(folder, part));
}

/** Points HEAD at a commit: through a branch, if one is named, that then tracks the origin's. */
export function pointHead(folder: string, commit: string, branch: string | undefined): void {
  if (branch === undefined || !writeRef(folder, `refs/heads/${branch}`, commit)) {
    writeRef(folder, 'HEAD', commit);
    return;
  }
  writeRef(folder, `refs/remotes/origin/${branch}`, commit);
  writeRef(folder, 'HEAD', `ref: refs/heads/${branch}`);
  const config = readText(join(folder, 'config')) ?? '';
  if (parseGitConfig(config).has(`branch.${branch}`)) return;
  const [name, merge] = [branch, `refs/heads/${branch}`].map(quoteGitConfig);
  writeAtomically(
    join(folder, 'config'),
    `${config}[branch ${name}]\n\tremote = origin\n\tmerge = ${merge}\n`,
  );
}
