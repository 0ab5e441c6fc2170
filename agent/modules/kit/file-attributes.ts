// From a task's file options to the attributes that a path lacks.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import { findGroup, findUser } from '../../host/accounts.ts';
import type { Attributes } from '../../host/changes.ts';
import { flagsAfter, readFlags } from '../../host/file-flags.ts';
import { permissionsOf, statOf } from '../../host/files.ts';
import {
  defaultContext,
  hasSelinux,
  readContext,
  splitContext,
} from '../../host/selinux-context.ts';
import { ModuleFailure } from './failure.ts';
import type { FileOptions } from './file-options.ts';
import { assumeItAppears, MissingFailure } from './missing.ts';
import { defaultMode, resolveMode } from './mode.ts';
import type { Task } from './task.ts';

const SET_GROUP_ID = 0o2000;
const SET_IDS = 0o6000;
/** Times go through floating point, which cannot hold nanoseconds. */
const TIME_TOLERANCE_MS = 0.01;

export function findId(kind: 'user' | 'group', name: string): number | undefined {
  if (/^\d+$/.test(name)) return Number(name);
  return kind === 'user' ? findUser(name)?.uid : findGroup(name)?.gid;
}

function idOf(kind: 'user' | 'group', name: string | undefined): number | undefined {
  if (name === undefined || name === '') return undefined;
  const id = findId(kind, name);
  if (id !== undefined) return id;
  throw new MissingFailure(
    `${kind === 'user' ? 'chown' : 'chgrp'} failed: failed to look up ${kind} ${name}`,
  );
}

/**
 * In check mode, the owner of something yet to be written may be an account that an earlier task
 * would make.
 */
export function withoutFutureAccounts(task: Task, options: FileOptions): FileOptions {
  if (!task.checkMode) return options;
  const known = (kind: 'user' | 'group', name: string | undefined): string | undefined => {
    if (!name || findId(kind, name) !== undefined) return name;
    assumeItAppears();
    return undefined;
  };
  return { ...options, owner: known('user', options.owner), group: known('group', options.group) };
}

/** In check mode, warns of an owner or a group that does not exist yet. */
export function warnOfFutureAccounts(task: Task, { owner, group }: FileOptions): void {
  if (!task.checkMode) return;
  const check = (
    kind: string,
    idName: string,
    name: string | undefined,
    find: (key: string | number) => unknown,
  ): void => {
    const isId = /^\d+$/.test(name ?? '');
    if (!name || find(isId ? Number(name) : name)) return;
    task.warn(
      `failed to look up ${kind} ${isId ? `with ${idName} ` : ''}${name}. ` +
        `Create ${kind} up to this point in real play`,
    );
  };
  check('user', 'uid', owner, findUser);
  check('group', 'gid', group, findGroup);
}

function flagChange({ attributes }: FileOptions): string | undefined {
  if (attributes === undefined || attributes === '') return undefined;
  if (!/^[-+=]?[a-zA-Z]*$/.test(attributes)) {
    throw new ModuleFailure(
      `attributes must be chattr's letters after one of +, - and =, got: ${attributes}`,
    );
  }
  return /^[-+=]/.test(attributes) ? attributes : `=${attributes}`;
}

function contextParts({ seuser, serole, setype, selevel }: FileOptions): (string | undefined)[] {
  return [seuser, serole, setype, selevel];
}

function wantedContext(
  path: string,
  present: string | undefined,
  options: FileOptions,
): string | undefined {
  if (present === undefined) return undefined;
  const parts = contextParts(options);
  const policy = parts.includes('_default') ? splitContext(defaultContext(path) ?? present) : [];
  return splitContext(present)
    .map((part, at) => (parts[at] === '_default' ? policy[at] : parts[at]) ?? part)
    .join(':');
}

function contextChange(path: string, options: FileOptions): string | undefined {
  const { seuser, serole, setype, selevel } = options;
  if ((seuser ?? serole ?? setype ?? selevel) === undefined || !hasSelinux()) return undefined;
  const present = readContext(path);
  const wanted = wantedContext(path, present, options);
  return wanted === present ? undefined : wanted;
}

/** The mode that the options ask for, if any, of a path that now has `present`. */
export function modeOf(
  { mode }: FileOptions,
  present: number,
  isDirectory: boolean,
): number | undefined {
  return mode === undefined || mode === '' ? undefined : resolveMode(mode, present, isDirectory);
}

/** The attributes to give to something that does not exist yet. */
export function newAttributes(
  task: Task,
  path: string,
  kind: 'file' | 'directory' | 'link',
  options: FileOptions,
): Attributes {
  const isDirectory = kind === 'directory';
  const inherited = isDirectory ? (statOf(dirname(path))?.mode ?? 0) & SET_GROUP_ID : 0;
  const context = hasSelinux() ? (defaultContext(path) ?? readContext(dirname(path))) : undefined;
  const { owner, group } = withoutFutureAccounts(task, options);
  return {
    uid: idOf('user', owner),
    gid: idOf('group', group),
    mode:
      kind === 'link'
        ? undefined
        : modeOf(options, defaultMode(isDirectory) | inherited, isDirectory),
    atime: options.atime,
    mtime: options.mtime,
    flags: kind === 'link' ? undefined : flagChange(options),
    context: wantedContext(path, context, options),
  };
}

function unlessEqual(wanted: number | undefined, present: number): number | undefined {
  return wanted === present ? undefined : wanted;
}

function unlessAt(seconds: number | undefined, presentMs: number): number | undefined {
  return seconds === undefined || Math.abs(seconds * 1000 - presentMs) < TIME_TOLERANCE_MS
    ? undefined
    : seconds;
}

/** The attributes in which a path differs from the options, or undefined if there are none. */
export function lackingAttributes(
  path: string,
  info: Stats,
  options: FileOptions,
): Attributes | undefined {
  const uid = unlessEqual(idOf('user', options.owner), info.uid);
  const gid = unlessEqual(idOf('group', options.group), info.gid);
  // The kernel takes the set-id bits from a file that changes hands.
  const lost = (uid ?? gid) !== undefined && !info.isDirectory() ? SET_IDS : 0;
  const present = permissionsOf(info) & ~lost;
  const mode = info.isSymbolicLink() ? undefined : modeOf(options, present, info.isDirectory());
  const lacking: Attributes = {
    uid,
    gid,
    mode: (uid ?? gid) === undefined ? unlessEqual(mode, present) : mode,
    atime: unlessAt(options.atime, info.atimeMs),
    mtime: unlessAt(options.mtime, info.mtimeMs),
    context: contextChange(path, options),
  };
  const differs =
    (uid ?? gid ?? lacking.mode ?? lacking.atime ?? lacking.mtime ?? lacking.context) !== undefined;
  const flags = info.isSymbolicLink() ? undefined : flagChange(options);
  if (flags === undefined) return differs ? lacking : undefined;
  const letters = readFlags(path)?.letters ?? '';
  return differs || flagsAfter(letters, flags) !== letters ? { ...lacking, flags } : undefined;
}

/** The attributes for a file's successor, which inherits the rest from it. */
export function successorAttributes(
  task: Task,
  path: string,
  info: Stats,
  options: FileOptions,
): Attributes {
  const { atime, mtime } = options;
  return {
    ...lackingAttributes(path, info, withoutFutureAccounts(task, options)),
    atime,
    mtime,
    flags: flagChange(options),
  };
}

/** The attributes for a file that takes the place of a link to a private one. */
export function attributesKeepingPrivacy(
  asked: Attributes,
  kept: Attributes & { mode: number },
  options: FileOptions,
): Attributes {
  const mode = modeOf(options, kept.mode, false) ?? kept.mode;
  return { ...asked, uid: asked.uid ?? kept.uid, gid: asked.gid ?? kept.gid, mode };
}

/** Whether a path lacks something that the options ask for. */
export function lacksAttributes(task: Task, path: string, options: FileOptions): boolean {
  const info = statOf(path);
  return (
    info !== undefined &&
    lackingAttributes(path, info, withoutFutureAccounts(task, options)) !== undefined
  );
}

/**
 * The options with their accounts as numbers, for use on many paths: the name service may be slow
 * to ask.
 */
export function withAccountIds<Given extends FileOptions>(options: Given): Given {
  const asId = (kind: 'user' | 'group', name: string | undefined): string | undefined =>
    name && String(findId(kind, name) ?? name);
  return { ...options, owner: asId('user', options.owner), group: asId('group', options.group) };
}
