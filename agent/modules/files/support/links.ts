// When the `file` module may make a link, and whose attributes it then sets.
import type { Stats } from 'node:fs';
import {
  isInside,
  isSameFile,
  linkDestination,
  listFolder,
  lstatOf,
  readLink,
  realPath,
  statOf,
} from '../../../host/files.ts';
import type { Fields } from '../../../values/convert.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { asksForAttributes, type FileOptions } from '../../kit/file-options.ts';
import {
  ensureAbsent,
  ensureAttributes,
  ensureLink,
  fieldsIfRead,
  fileFields,
  refuseToCutOwnWay,
  stateOf,
} from '../../kit/files.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

const NO_TARGET =
  'Cannot set fs attributes on a non-existent symlink target. ' +
  'follow should be set to False to avoid this.';

type LinkOptions = FileOptions & { force: boolean };

function refuse(message: string, path: string, src?: string): never {
  throw new ModuleFailure(message, { path, src, ...fileFields(path) });
}

function refuseLoop(path: string, src: string): never {
  const problem = `refusing to replace ${path} with a link that would lead to itself`;
  return refuse(`${problem}. Are src and path swapped?`, path, src);
}

/** @param info of what stands where the link should be */
function* makeRoom(task: Task, path: string, info: Stats, force: boolean): SyncPlan {
  const state = stateOf(info);
  if (!force) refuse(`refusing to convert from ${state} to symlink for ${path}`, path);
  if (state !== 'directory') return;
  if (listFolder(path).length > 0)
    refuse(`the directory ${path} is not empty, refusing to convert it`, path);
  refuseToCutOwnWay(path, info);
  yield* ensureAbsent(task, path);
}

/** Whether a link to `destination` would, in the place of `path`, be a loop. */
function leadsThrough(destination: string, path: string): boolean {
  return statOf(destination) !== undefined && isInside(realPath(destination), realPath(path));
}

export function* ensureSymbolicLink(
  task: Task,
  path: string,
  given: string | undefined,
  options: LinkOptions,
): SyncPlan<Fields> {
  const info = lstatOf(path);
  const src = given ?? (info?.isSymbolicLink() ? readLink(path) : undefined);
  if (src === undefined) return refuse('src is required for creating new symlinks', path);
  const destination = linkDestination(path, src);
  if (given !== undefined && !options.force && !statOf(destination)) {
    const advice = 'use "force=yes" if you really want to create the link';
    throw new MissingFailure(`src file does not exist, ${advice}: ${destination}`, {
      path,
      src,
      ...fileFields(path),
    });
  }
  if (info && !info.isSymbolicLink()) {
    if (leadsThrough(destination, path)) refuseLoop(path, src);
    yield* makeRoom(task, path, info, options.force);
  }
  yield* ensureLink(task, path, src, options.follow ? {} : options);
  if (options.follow && asksForAttributes(options)) {
    if (statOf(path)) yield* ensureAttributes(task, path, options);
    else task.warn(NO_TARGET);
  }
  return { dest: path, src, ...fieldsIfRead(task, path) };
}

export function* ensureHardLink(
  task: Task,
  path: string,
  src: string | undefined,
  options: LinkOptions,
): SyncPlan<Fields> {
  const info = lstatOf(path);
  const state = stateOf(info);
  if (src === undefined) {
    if (state !== 'hard') refuse('src is required for creating new hardlinks', path);
    yield* ensureAttributes(task, path, options);
    return { dest: path, ...fieldsIfRead(task, path) };
  }
  const target = [src, linkDestination(path, src)].find((candidate) => statOf(candidate));
  if (target === undefined) throw new MissingFailure('src does not exist', { dest: path, src });
  if (lstatOf(target)?.isDirectory())
    refuse(`Cannot make a hard link to the directory ${target}`, path, src);
  if (info && lstatOf(target)?.isSymbolicLink() && state !== 'link' && leadsThrough(target, path))
    refuseLoop(path, src);
  if (info && state !== 'link' && !options.force && !isSameFile(info, lstatOf(target))) {
    const occupant = state === 'file' ? 'file' : 'different hard link';
    throw new ModuleFailure(`Cannot link, ${occupant} exists at destination`, { dest: path, src });
  }
  yield* ensureLink(task, path, target, { ...options, hard: true });
  return { dest: path, src, ...fieldsIfRead(task, path) };
}
