// The files that a build may use: a folder, less what its .dockerignore names.
import { posix, relative, resolve } from 'node:path';
import { entryOfPath, type Entry } from '../../../../host/archive/entry.ts';
import {
  childPath,
  listFolder,
  lstatOf,
  readText,
  realPath,
  statOf,
} from '../../../../host/files.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';

interface Rule {
  pattern: RegExp;
  isException: boolean;
}

const OUTSIDE_NAME = '.dockerfile.outside';
const WILDCARDS: Record<string, string> = {
  '**/': '(.*/)?',
  '**': '.*',
  '*': '[^/]*',
  '?': '[^/]',
};

function ruleOf(line: string): Rule {
  const isException = line.startsWith('!');
  const glob = posix.normalize(line.slice(isException ? 1 : 0).trim()).replace(/^\/|\/$/g, '');
  const source = glob.replace(/\*\*\/?|\[[^\]]+\]|\\.|[^\w/]/gsu, (token) => {
    if (token.startsWith('[')) return token;
    return WILDCARDS[token] ?? token.replace(/^\\/, '').replace(/[$()*+.?[\\\]^{|}]/, '\\$&');
  });
  try {
    // A rule for a folder is one for all that is in it.
    return { pattern: new RegExp(`^${source}(/|$)`, 's'), isException };
  } catch {
    throw new ModuleFailure(`.dockerignore has a pattern that cannot be read: ${line}`);
  }
}

export function parseIgnoreFile(text: string): Rule[] {
  const lines = text.split('\n').filter((line) => !/^\uFEFF?#/.test(line));
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .map(ruleOf);
}

/** The last rule that matches decides. */
export function isIgnored(name: string, rules: readonly Rule[]): boolean {
  return rules.findLast(({ pattern }) => pattern.test(name))?.isException === false;
}

export class BuildContext {
  /** The Dockerfile's name among the entries. */
  readonly dockerfile: string;
  private readonly dockerfilePath: string;
  private readonly rules: Rule[];

  constructor(
    private readonly folder: string,
    dockerfile: string | undefined,
  ) {
    if (!statOf(folder)?.isDirectory()) {
      throw new MissingFailure(
        `Requested build path ${folder} could not be found or you do not have access.`,
      );
    }
    const usual =
      ['Dockerfile', 'dockerfile'].find((name) => statOf(resolve(folder, name))) ?? 'Dockerfile';
    this.dockerfilePath = realPath(resolve(folder, dockerfile || usual));
    if (!statOf(this.dockerfilePath)?.isFile())
      throw new MissingFailure(`${this.dockerfilePath} does not exist`);
    const name = relative(realPath(resolve(folder)), this.dockerfilePath);
    this.dockerfile = name.startsWith('../') ? OUTSIDE_NAME : name;
    this.rules = parseIgnoreFile(readText(resolve(folder, '.dockerignore')) ?? '');
  }

  *entries(): Generator<Entry> {
    const info = statOf(this.dockerfilePath);
    if (info) yield entryOfPath(this.dockerfilePath, this.dockerfile, info);
    yield* this.entriesUnder(this.folder, '');
  }

  private *entriesUnder(folder: string, prefix: string): Generator<Entry> {
    for (const child of listFolder(folder)) {
      const path = childPath(folder, child);
      const name = prefix + child;
      const info = lstatOf(path);
      if (!info || name === this.dockerfile) continue;
      // The daemon reads .dockerignore to drop the two files that it had to be sent.
      const isLeftOut = name !== '.dockerignore' && isIgnored(name, this.rules);
      const entry = entryOfPath(path, name, info);
      if (!isLeftOut && entry.kind !== 'other') yield { ...entry, owner: { uid: 0, gid: 0 } };
      const mayHoldSome = !isLeftOut || this.rules.some(({ isException }) => isException);
      if (info.isDirectory() && mayHoldSome) yield* this.entriesUnder(path, `${name}/`);
    }
  }
}
