// From a requirement to its files, for each kind of source.
import { cpSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { extractArchive } from '../../host/archive/extract.ts';
import { digestContent, digestFile } from '../../host/digest.ts';
import { statOf, walkTree } from '../../host/files.ts';
import { decodePart, withoutCredentials } from '../../host/http/credentials.ts';
import { expandHome } from '../../host/paths.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { KedgeError } from '../../values/errors.ts';
import { layoutOf } from '../checkout/layout.ts';
import { writeFiles } from '../checkout/write-files.ts';
import { Repository } from '../git/repository.ts';
import { Remote, type Tip } from '../remote.ts';
import { downloadArchive } from './download.ts';
import { findOnGalaxy } from './galaxy.ts';
import type { Release, Requirement, Sources } from './requirement.ts';

async function exportTip(remote: Remote, tip: Tip, root: string, { warn }: Sources): Promise<void> {
  const scratch = diskScratchFolder();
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
    const unpack = (folder: string): Promise<void> => downloadArchive(source, { sources }, folder);
    return { identity: withoutCredentials(source), isMoving: false, version, unpack };
  }
  const path = localPath(source);
  if (statOf(path)?.isDirectory()) return inFolder(requirement);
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
      return findOnGalaxy(requirement, sources);
  }
}
