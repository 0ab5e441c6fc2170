import { ArchiveError, openArchive, type ArchiveFormat } from '../../../host/archive/open.ts';
import { diskScratchFolder, removeScratch, scratchFolder } from '../../../host/temporary.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { withAccountIds } from '../../kit/file-attributes.ts';
import type { FileOptions } from '../../kit/file-options.ts';
import type { Plan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { ownMembers, programMembers } from './unpack-members.ts';
import { unpackRules, type UnpackRequest } from './unpack-rules.ts';
import { Unpacking } from './unpack.ts';

/** Ansible's names for the formats. */
const HANDLERS: Record<ArchiveFormat, string> = {
  zip: 'ZipArchive',
  tar: 'TarArchive',
  gz: 'TgzArchive',
  bz2: 'TarBzipArchive',
  xz: 'TarXzArchive',
  zst: 'TarZstdArchive',
};

export async function* unpackArchive(
  task: Task,
  path: string,
  options: UnpackRequest & FileOptions & { src: string; dest: string },
): Plan<{ handler: string; names: string[] }> {
  const archive = openArchive(path, task.programOptions());
  const rules = unpackRules(archive.format === 'zip', options);
  let made: string | undefined;
  const scratch = (): string => (made ??= diskScratchFolder());
  try {
    const own = rules.needsProgram ? undefined : await ownMembers(archive, rules);
    // One folder further down, since tar gives the folder that it unpacks into the mode of the
    // archive's "./".
    const members = own ?? (await programMembers(task, path, scratchFolder(scratch()), rules));
    yield* new Unpacking(
      task,
      options.dest,
      rules,
      withAccountIds(options),
      () => `${scratch()}/spool`,
    ).plan(members);
    return { handler: HANDLERS[archive.format], names: members.names };
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    throw new ModuleFailure(
      `Failed to find handler for "${options.src}". It is not a sound archive: ${error.message}`,
    );
  } finally {
    if (made !== undefined) removeScratch(made);
  }
}
