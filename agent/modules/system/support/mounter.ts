import { dirname } from 'node:path';
import { listFolder, realPath, statOf } from '../../../host/files.ts';
import { plannedUnit, planUnit } from '../../../host/overlay/units.ts';
import { runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureDirectory } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { plainPath } from './fstab.ts';
import { liveMounts, type LiveMount } from './live-mounts.ts';

/** Mounts and unmounts at one place. */
export class Mounter {
  constructor(
    readonly task: Task,
    readonly path: string,
  ) {}

  /** Whether an earlier task of a dry run would have mounted it or unmounted it, if one would. */
  get planned(): boolean | undefined {
    return plannedUnit('mount', plainPath(this.path)).active;
  }

  /**
   * What is there now, the topmost last. The place is not looked at if it need not be: a dead
   * server would hang that.
   */
  stack(): LiveMount[] {
    if (this.planned === false) return [];
    const mounts = liveMounts().filter(({ fstype }) => fstype !== 'autofs');
    const at = (place: string): LiveMount[] => mounts.filter(({ path }) => path === place);
    const found = at(plainPath(this.path));
    return found.length > 0 ? found : at(realPath(this.path));
  }

  current(): LiveMount | undefined {
    return this.stack().at(-1);
  }

  private *run(verb: string, argv: readonly string[]): SyncPlan {
    const options = { description: `${verb} ${this.path}`, mayFail: true };
    const { rc, stdout, stderr } = yield* runCommand(this.task, [...argv, this.path], options);
    if (rc !== 0) throw new ModuleFailure(`Error ${verb}ing ${this.path}: ${stdout}${stderr}`);
    planUnit('mount', plainPath(this.path), { active: verb !== 'unmount' });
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

  /** Also what lies under the topmost mount. */
  *unmountAll(): SyncPlan {
    const count = Math.max(this.stack().length, this.planned ? 1 : 0);
    // Where mounts are shared, one call may take several.
    for (let done = 0; done < count && (this.current() || this.planned); done++)
      yield* this.unmount();
  }

  /** Only ever an empty one: what a mount has hidden is not this task's to delete. */
  *removeFolder(folder = this.path): SyncPlan {
    if (this.task.checkMode || !folder.startsWith('/') || !statOf(folder)?.isDirectory()) return;
    if (listFolder(folder).length > 0)
      return this.task.warn(`${folder} is not empty, so it stays.`);
    yield {
      kind: 'action',
      description: `remove the mount point ${folder}`,
      perform: (actor) => actor.removeEmptyFolder(folder),
    };
  }
}
