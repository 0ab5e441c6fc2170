// From a requirement to its files, for each kind of source.
import { cpSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { digestContent, digestFile } from '../../host/digest.ts';
import { statOf, walkTree } from '../../host/files.ts';
import { decodePart, withoutCredentials } from '../../host/http/credentials.ts';
import { expandHome } from '../../host/paths.ts';
import { removeScratch, roomyScratchFolder } from '../../host/temporary.ts';
import { KedgeError } from '../../values/errors.ts';
import { Remote, type Tip } from '../remote.ts';
import type { Release, Requirement, Sources } from './requirement.ts';

async function exportTip(remote: Remote, tip: Tip, root: string, { warn }: Sources): Promise<void> {
  const { Repository } = require('../git/repository.ts') as typeof import('../git/repository.ts');
  const { layoutOf } = require('../checkout/layout.ts') as typeof import('../checkout/layout.ts');
  const { writeFiles } =
    require('../checkout/write-files.ts') as typeof import('../checkout/write-files.ts');
  const scratch = roomyScratchFolder();
  try {
    const repository = new Repository(scratch, remote, { warn });
    const { commit } = await repository.obtain(tip);
    const { files } = await layoutOf(repository, commit.id, { root, submodules: 'none' });
    await writeFiles({
      root,
      staging: `${root}.staging`,
      wanted: files,
      known: [],
      rescue() {},
      begin() {},
    });
  } finally {
    removeScratch(scratch);
  }
}

async function inGit({ source, version }: Requirement, sources: Sources): Promise<Release> {
  const remote = new Remote(source, sources.access);
  const tip = await remote.tip(version);
  const isMoving =
    version === undefined || version === 'HEAD' || tip.name?.startsWith('refs/heads/') === true;
  return {
    identity: tip.id,
    isMoving,
    version,
    unpack: (folder) => exportTip(remote, tip, folder, sources),
  };
}

function localPath(source: string): string {
  const path = resolve(
    expandHome(source.startsWith('file://') ? decodePart(source.slice('file://'.length)) : source),
  );
  if (!statOf(path)) throw new KedgeError(`there is no ${path}`);
  return path;
}

function inFolder({ source }: Requirement): Release {
  const path = localPath(source);
  const stamps = [...walkTree(path)].map(
    ({ name, info }) => `${name} ${info.size} ${info.ctimeMs}\n`,
  );
  const filter = (entry: string): boolean => basename(entry) !== '.git';
  return {
    identity: digestContent(Buffer.from(stamps.join('')), 'sha256'),
    isMoving: true,
    unpack: async (folder) =>
      cpSync(join(path, '.'), folder, { recursive: true, verbatimSymlinks: true, filter }),
  };
}

function inArchive(requirement: Requirement, sources: Sources): Release {
  const { source, version } = requirement;
  if (/^https?:\/\//.test(source)) {
    const { downloadArchive } = require('./download.ts') as typeof import('./download.ts');
    const unpack = (folder: string): Promise<void> => downloadArchive(source, { sources }, folder);
    return { identity: withoutCredentials(source), isMoving: false, version, unpack };
  }
  const path = localPath(source);
  if (statOf(path)?.isDirectory()) return inFolder(requirement);
  const { extractArchive } =
    require('../../host/archive/extract.ts') as typeof import('../../host/archive/extract.ts');
  return {
    identity: digestFile(path, 'sha256'),
    isMoving: true,
    version,
    unpack: (folder) => extractArchive(path, folder),
  };
}

export async function findRelease(requirement: Requirement, sources: Sources): Promise<Release> {
  switch (requirement.from) {
    case 'git':
      return inGit(requirement, sources);
    case 'folder':
      return inFolder(requirement);
    case 'archive':
      return inArchive(requirement, sources);
    case 'galaxy':
      return (require('./galaxy.ts') as typeof import('./galaxy.ts')).findOnGalaxy(
        requirement,
        sources,
      );
  }
}
