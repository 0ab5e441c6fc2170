import { dirname } from 'node:path';
import { Destination } from '../../../host/archive/destination.ts';
import { holdsContent } from '../../../host/content.ts';
import { lstatOf, statOf, trimSlashes } from '../../../host/files.ts';
import { runCommand } from '../../kit/commands.ts';
import { findId } from '../../kit/file-attributes.ts';
import type { FileOptions } from '../../kit/file-options.ts';
import { ensureAbsent, ensureAttributes, ensureDirectory, ensureFile, ensureLink } from '../../kit/files.ts';
import { defaultMode, resolveMode } from '../../kit/mode.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { contentFor } from './spool.ts';
import type { Member, Members } from './unpack-members.ts';
import type { UnpackRules } from './unpack-rules.ts';

/** Brings a folder into line with an archive's members. What already has the right content keeps its time. */
export class Unpacking {
  private readonly destination: Destination;
  /** The folders that exist, or in check mode would. */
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
    this.destination = new Destination(trimSlashes(folder));
  }

  async *plan(members: Members): Plan {
    for await (const member of members.read()) {
      const path = this.destination.pathOf(member.name, member.kind === 'directory');
      this.noteTopFolder(member.name);
      yield* this.ensureFolder(dirname(path), {});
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
  }

  /** As in Ansible, a top folder gets the task's attributes even if the archive only implies it. */
  private noteTopFolder(name: string): void {
    if (!name.includes('/')) return;
    const top = this.destination.pathOf(name.slice(0, name.indexOf('/')), true);
    if (!this.folders.has(top)) this.folders.set(top, this.options);
  }

  private *ensureFolder(path: string, options: FileOptions): SyncPlan {
    if (this.known.has(path)) return;
    this.known.add(path);
    if (statOf(path)?.isDirectory()) return;
    yield* this.ensureFolder(dirname(path), {});
    // A file that is in the way goes, as with tar. In check mode it is still there.
    if (lstatOf(path) && (yield* ensureAbsent(this.task, path)) && this.task.checkMode) return;
    yield* ensureDirectory(this.task, path, options);
    this.disturbed.add(path).add(dirname(path));
  }

  private *directory(member: Member, path: string): SyncPlan {
    const options = this.optionsFor(member);
    const kept = this.rules.keepsFolders && statOf(path) !== undefined;
    this.folders.set(path, kept ? this.options : { ...options, follow: true, mtime: member.mtime });
    const mode = typeof options.mode === 'number' ? options.mode | 0o700 : undefined;
    yield* this.ensureFolder(path, { mode, owner: options.owner, group: options.group });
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
      const content = member.unpackedAt ? { from: member.unpackedAt } : await contentFor(member, path, this.spool);
      if (!content || (before?.isFile() && holdsContent(path, before, content))) {
        yield* ensureAttributes(task, path, options);
      } else {
        yield* ensureFile(task, path, content, { ...options, mtime: member.mtime, inherits: true, headers: false });
      }
    } else if (member.kind === 'other') {
      const argv = ['cp', '-a', '--', member.unpackedAt ?? '', path];
      if (!before) yield* runCommand(task, argv, { description: `create the special file ${path}` });
      yield* ensureAttributes(task, path, options);
    } else {
      const hard = member.kind === 'hardlink';
      const target = hard ? this.destination.pathOf(member.target) : member.target;
      if (yield* ensureLink(task, path, target, hard ? { hard } : options)) this.destination.linksChanged();
    }
    return lstatOf(path)?.ino !== before?.ino;
  }

  private optionsFor(member: Member): FileOptions {
    const { options, rules } = this;
    const isDirectory = member.kind === 'directory';
    // tar applies the umask for everyone but root; unzip never does.
    const allowed = rules.isZip || process.geteuid?.() === 0 ? 0o7777 : defaultMode(true);
    const own = member.mode === undefined ? undefined : member.mode & allowed;
    const mode = options.mode ? resolveMode(options.mode, own ?? defaultMode(isDirectory), isDirectory) : own;
    const owner = rules.restoresOwners ? member.owner : undefined;
    return {
      ...options,
      follow: false,
      mode,
      owner: options.owner || (owner && String(this.idOf('user', owner.user) ?? owner.uid)),
      group: options.group || (owner && String(this.idOf('group', owner.group) ?? owner.gid)),
    };
  }

  /** An archive's names count before its numbers. Asking for an unknown name starts a program, so it is done once. */
  private idOf(kind: 'user' | 'group', name: string | undefined): number | undefined {
    const key = `${kind} ${name}`;
    if (name && !this.ids.has(key)) this.ids.set(key, findId(kind, name));
    return this.ids.get(key);
  }
}
