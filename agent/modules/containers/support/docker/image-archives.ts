// The tar files of `docker save` and `docker load`.
import { createReadStream } from 'node:fs';
import { basename, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { readTar } from '../../../../host/archive/tar.ts';
import { pathOnDisk } from '../../../../host/content.ts';
import { statOf } from '../../../../host/files.ts';
import { UNKNOWN_CONTENT } from '../../../../host/overlay/current.ts';
import { streamToScratch } from '../../../../host/scratch-files.ts';
import { diskScratchFolder, removeScratch } from '../../../../host/temporary.ts';
import { ensureFile } from '../../../kit/files.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import { canonicalName, isImageId } from '../image-names.ts';
import { pathOf, type Engine } from './engine.ts';
import type { Image } from './objects.ts';
import { transfer } from './transfers.ts';

/**
 * Docker's classic store calls an image after its configuration, and containerd's after its
 * manifest.
 */
async function holdsImage(path: string, reference: string, { Id: id }: Image): Promise<boolean> {
  let names: string[] = [];
  let hasId = false;
  try {
    for await (const entry of readTar(createReadStream(pathOnDisk(path)))) {
      hasId ||= `sha256:${basename(entry.name, '.json')}` === id;
      if (entry.name !== 'manifest.json') continue;
      const manifest = (await json(entry.body())) as { RepoTags: string[] | null }[];
      names = manifest.flatMap((image) => image.RepoTags ?? []).map(canonicalName);
    }
  } catch {
    return false;
  }
  const isNameless = isImageId(reference) || reference.includes('@');
  return hasId && (isNameless || names.includes(canonicalName(reference)));
}

/**
 * Replaces the file only with a whole archive, and only if it has another image. Tells whether it
 * did.
 */
export async function* saveImage(
  engine: Engine,
  reference: string,
  image: Image | undefined,
  path: string,
): Plan<boolean> {
  const { task } = engine;
  if (image && statOf(path)?.isFile() && (await holdsImage(path, reference, image))) return false;
  if (task.checkMode) return yield* ensureFile(task, path, UNKNOWN_CONTENT, { headers: false });
  const folder = diskScratchFolder();
  const saved = join(folder, 'image.tar');
  try {
    await pipeline(
      await engine.download(pathOf('images', reference, 'get'), {}, 0),
      streamToScratch(saved),
    );
    return yield* ensureFile(task, path, { from: saved }, { headers: false });
  } finally {
    removeScratch(folder);
  }
}

/** Returns the names, or else the ids, of what the archive had. */
export function* loadImages(engine: Engine, path: string): SyncPlan<string[] | undefined> {
  if (!statOf(path)?.isFile())
    throw new MissingFailure(`Error loading image: the file ${path} does not exist`);
  const progress = yield* transfer(engine, `load ${path}`, () => ({
    method: 'POST',
    path: '/images/load',
    query: { quiet: true },
    tar: createReadStream(path),
  }));
  return (
    progress &&
    [...progress.output.matchAll(/^Loaded image(?: ID)?: (.*)$/gm)].map(([, name = '']) => name)
  );
}
