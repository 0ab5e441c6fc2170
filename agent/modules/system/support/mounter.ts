import { dirname } from 'node:path';
import { currentMounts, type Mount } from '../../../facts/hardware/mounts.ts';
import { isSameFile, listFolder, realPath, statOf } from '../../../host/files.ts';
import { runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureDirectory } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

/** Mounts and unmounts at one place. */
export class Mounter {
  constructor(
    private readonly task: Task,
    readonly path: string,
  ) {}

  /** What is on top there now. The place itself is not looked at if it need not be: a dead server would hang that. */
  current(): Mount | undefined {
    const mounts = currentMounts().filter(({ fstype }) => fstype !== 'autofs');
    const at = (path: string): Mount | undefined => mounts.findLast(({ mount }) => mount === path);
    return at(this.path.replace(/(?<=.)\/+$/, '')) ?? at(realPath(this.path));
  }

  shows(src: string): boolean {
    const device = this.current()?.device;
    return (
      device === src ||
      (src.startsWith('/') && (device === realPath(src) || isSameFile(statOf(src), statOf(this.path))))
    );
  }

  private *run(verb: string, argv: readonly string[]): SyncPlan {
    const options = { description: `${verb} ${this.path}`, mayFail: true };
    const { rc, stdout, stderr } = yield* runCommand(this.task, [...argv, this.path], options);
    if (rc !== 0) throw new ModuleFailure(`Error ${verb}ing ${this.path}: ${stdout}${stderr}`);
  }

  /** Makes the mount point, and takes it away again if the mount fails. */
  *mount(args: readonly string[]): SyncPlan {
    const made = [];
    for (let folder = this.path; !statOf(folder); folder = dirname(folder)) made.push(folder);
    if (made.length > 0) yield* ensureDirectory(this.task, this.path);
    try {
      yield* this.run('mount', ['mount', ...args]);
    } catch (error) {
      for (const folder of made) yield* this.removeFolder(folder);
      throw error;
    }
  }

  *remount(args: readonly string[], opts?: string): SyncPlan {
    yield* this.run('remount', ['mount', '-o', opts ? `remount,${opts}` : 'remount', ...args]);
  }

  *unmount(): SyncPlan {
    yield* this.run('unmount', ['umount']);
  }

  /** Only ever an empty one: what a mount has hidden is not this task's to delete. */
  *removeFolder(folder = this.path): SyncPlan {
    if (this.task.checkMode || !folder.startsWith('/') || !statOf(folder)?.isDirectory()) return;
    if (listFolder(folder).length > 0) return this.task.warn(`${folder} is not empty, so it stays.`);
    yield {
      kind: 'action',
      description: `remove the mount point ${folder}`,
      perform: (actor) => actor.removeEmptyFolder(folder),
    };
  }
}
