import { dirname } from 'node:path';
import { Destination } from '../../../host/archive/destination.ts';
import { holdsContent } from '../../../host/content.ts';
import { childPath, lstatOf, statOf } from '../../../host/files.ts';
import { runCommand } from '../../kit/commands.ts';
import { findId, lacksAttributes } from '../../kit/file-attributes.ts';
import type { FileOptions } from '../../kit/file-options.ts';
import {
  ensureAbsent,
  ensureAttributes,
  ensureDirectory,
  ensureFile,
  ensureLink,
  trimFolderEnding,
} from '../../kit/files.ts';
import { asDirectoryMode, defaultMode, resolveMode } from '../../kit/mode.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { contentFor } from './spool.ts';
import type { Member, Members } from './unpack-members.ts';
import type { UnpackRules } from './unpack-rules.ts';

/**
 * Brings a folder into line with an archive's members. What already has the right content keeps its
 * time.
 */
export class Unpacking {
  private readonly destination: Destination;
  /** The folders that are known to exist. */
  private readonly known = new Set<string>();
  /** The folders that got a new entry, and with it a new time. */
  private readonly disturbed = new Set<string>();
  /** The folders to set last, since a read-only one could not be filled. */
  private readonly folders = new Map<string, FileOptions>();
  private readonly ids = new Map<string, number | undefined>();

  constructor(
    private readonly task: Task,
    folder: string,
    private readonly rules: UnpackRules,
    private readonly options: FileOptions,
    private readonly spool: () => string,
  ) {
    this.destination = new Destination(trimFolderEnding(folder));
  }

  async *plan(members: Members): Plan {
    const tops = new Set<string>();
    for await (const member of members.read()) {
      const path = this.destination.pathOf(member.name, member.kind === 'directory');
      if (member.name.includes('/')) tops.add(member.name.slice(0, member.name.indexOf('/')));
      if (member.name !== '') yield* this.impliedFolder(dirname(path));
      if (member.kind === 'directory') yield* this.directory(member, path);
      else if (this.isKept(member, path)) yield { kind: 'claim', path };
      else if (yield* this.replace(member, path)) this.disturbed.add(dirname(path));
    }
    for (const [path, options] of [...this.folders].reverse()) {
      const mtime = this.disturbed.has(path) ? options.mtime : undefined;
      // A link of the archive may have come to stand on the way.
      this.destination.pathOf(path.slice(this.destination.folder.length), true);
      yield* ensureAttributes(this.task, path, { ...options, mtime });
    }
    for (const top of tops)
      this.noteLeftAlone(childPath(this.destination.folder, top), this.impliedOptions());
  }

  /** Warns of a folder that Ansible would give these attributes. */
  private noteLeftAlone(path: string, options: FileOptions): void {
    if (this.folders.has(path) || !lacksAttributes(this.task, path, options)) return;
    this.task.warn(
      `${path} only receives the archive's files, and keeps its owner and mode. ` +
        'Ansible would change them.',
    );
  }

  private impliedOptions(): FileOptions {
    return { ...this.options, follow: false, mode: asDirectoryMode(this.options.mode) };
  }

  /** Makes a folder that a member needs. One that exists is not the archive's to change. */
  private *impliedFolder(path: string): SyncPlan {
    if (this.known.has(path)) return;
    this.known.add(path);
    if (statOf(path)?.isDirectory()) return;
    yield* this.impliedFolder(dirname(path));
    const options = this.impliedOptions();
    this.folders.set(path, options);
    yield* this.makeFolder(path, options);
  }

  private *makeFolder(path: string, { mode, owner, group }: FileOptions): SyncPlan {
    const writable = typeof mode === 'number' ? mode | 0o700 : undefined;
    yield* ensureDirectory(this.task, path, { mode: writable, owner, group, follow: false });
    this.disturbed.add(path).add(dirname(path));
  }

  private *directory(member: Member, path: string): SyncPlan {
    const options = this.optionsFor(member);
    const exists = statOf(path)?.isDirectory() === true;
    if (exists && this.destination.isItself(path)) return this.noteLeftAlone(path, options);
    // As with tar's --keep-directory-symlink, a link such as /lib stays, and what it leads to keeps
    // its attributes.
    if (exists && lstatOf(path)?.isSymbolicLink()) return;
    const kept = this.rules.keepsFolders && exists && !this.disturbed.has(path);
    this.folders.set(path, kept ? this.options : { ...options, mtime: member.mtime });
    this.known.add(path);
    if (exists) return;
    // A file that is in the way goes, as with tar.
    yield* ensureAbsent(this.task, path);
    yield* this.makeFolder(path, options);
  }

  private isKept({ mtime }: Member, path: string): boolean {
    const info = this.rules.keep === 'none' ? undefined : lstatOf(path);
    return info !== undefined && (this.rules.keep === 'all' || info.mtimeMs > mtime * 1000 + 1);
  }

  /** Says whether the folder got a new entry. */
  private async *replace(member: Member, path: string): Plan<boolean> {
    const { task } = this;
    const options = this.optionsFor(member);
    const before = lstatOf(path);
    if (member.kind === 'file') {
      const content = member.unpackedAt
        ? { from: member.unpackedAt }
        : await contentFor(member, path, this.spool);
      const isRight = !content || (before?.isFile() && holdsContent(path, before, content));
      // The file's other names are not the archive's to change.
      const isShared = (before?.nlink ?? 0) > 1 && lacksAttributes(task, path, options);
      if (isRight && !isShared) {
        yield* ensureAttributes(task, path, options);
      } else {
        const how = {
          mtime: member.mtime,
          inherits: true,
          unshares: true,
          headers: false,
        } as const;
        yield* ensureFile(task, path, content ?? { from: path }, { ...options, ...how });
      }
    } else if (member.kind === 'other') {
      const argv = ['cp', '-a', '--', member.unpackedAt ?? '', path];
      if (!before)
        yield* runCommand(task, argv, { description: `create the special file ${path}` });
      yield* ensureAttributes(task, path, options);
    } else {
      const hard = member.kind === 'hardlink';
      const target = hard ? this.destination.pathOf(member.target) : member.target;
      if (yield* ensureLink(task, path, target, hard ? { hard } : options))
        this.destination.linksChanged();
    }
    return lstatOf(path)?.ino !== before?.ino;
  }

  private optionsFor(member: Member): FileOptions {
    const { options, rules } = this;
    const isDirectory = member.kind === 'directory';
    // tar applies the umask for everyone but root; unzip never does.
    const allowed = rules.isZip || process.geteuid?.() === 0 ? 0o7777 : defaultMode(true);
    const own = member.mode === undefined ? undefined : member.mode & allowed;
    const mode = options.mode
      ? resolveMode(options.mode, own ?? defaultMode(isDirectory), isDirectory)
      : own;
    const owner = rules.restoresOwners ? member.owner : undefined;
    return {
      ...options,
      follow: false,
      mode,
      owner: options.owner || (owner && String(this.idOf('user', owner.user) ?? owner.uid)),
      group: options.group || (owner && String(this.idOf('group', owner.group) ?? owner.gid)),
    };
  }

  /**
   * An archive's names count before its numbers. Asking for an unknown name starts a program, so it
   * is done once.
   */
  private idOf(kind: 'user' | 'group', name: string | undefined): number | undefined {
    const key = `${kind} ${name}`;
    if (name && !this.ids.has(key)) this.ids.set(key, findId(kind, name));
    return this.ids.get(key);
  }
}
