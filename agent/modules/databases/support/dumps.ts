import { extname, join } from 'node:path';
import type { Actor } from '../../../host/actor.ts';
import { statOf } from '../../../host/files.ts';
import { diskScratchFolder, removeScratch } from '../../../host/temporary.ts';
import { programFailure } from '../../kit/commands.ts';
import { ensureFile } from '../../kit/files.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

const COMPRESSORS: Record<string, string[]> = {
  '.gz': ['gzip', '-n'],
  '.bz2': ['bzip2'],
  '.xz': ['xz'],
  '.zst': ['zstd', '-q'],
};

/** A command line that reads its input from a file, which is never held in memory. */
export function readingFrom(path: string, argv: readonly string[]): string[] {
  return ['/bin/sh', '-c', 'exec "$@" < "$0"', path, ...argv];
}

export async function runOrFail(
  actor: Actor,
  argv: readonly string[],
  cwd?: string,
): Promise<void> {
  const result = await actor.run(argv, { cwd });
  if (result.rc !== 0) throw programFailure(`${argv[0]} failed`, result);
}

function filterFile(
  actor: Actor,
  argv: readonly string[],
  from: string,
  to: string,
): Promise<void> {
  return runOrFail(actor, readingFrom(from, ['/bin/sh', '-c', 'exec "$@" > "$0"', to, ...argv]));
}

/**
 * Replaces `target` only with a dump that is whole, compressed as its name says. Tells whether it
 * differs.
 */
export async function* saveDump(
  task: Task,
  target: string,
  description: string,
  dump: (actor: Actor, path: string) => Promise<unknown>,
): Plan<boolean> {
  const folder = diskScratchFolder();
  const plain = join(folder, 'dump');
  const packed = join(folder, 'packed');
  const compressor = COMPRESSORS[extname(target)];
  const perform = async (actor: Actor): Promise<void> => {
    await dump(actor, plain);
    if (compressor) await filterFile(actor, compressor, plain, packed);
  };
  try {
    yield { kind: 'action', description, perform };
    return (
      task.checkMode ||
      (yield* ensureFile(task, target, { from: compressor ? packed : plain }, { headers: false }))
    );
  } finally {
    removeScratch(folder);
  }
}

/** Unpacks a dump whole before `load` gets its path, so that a damaged one is not half loaded. */
export function* loadDump(
  target: string,
  description: string,
  load: (actor: Actor, path: string) => Promise<unknown>,
): SyncPlan {
  if (!statOf(target)) throw new MissingFailure(`target ${target} does not exist on the host`);
  const compressor = COMPRESSORS[extname(target)];
  const perform = async (actor: Actor): Promise<unknown> => {
    if (!compressor) return load(actor, target);
    const folder = diskScratchFolder();
    try {
      await filterFile(actor, [...compressor, '-d'], target, join(folder, 'dump'));
      return await load(actor, join(folder, 'dump'));
    } finally {
      removeScratch(folder);
    }
  };
  yield { kind: 'action', description, perform, hasUnknownEffect: true };
}
