// Starting, stopping, waiting for and removing a container.
import { buffer } from 'node:stream/consumers';
import { sleep } from '../../../../host/sleep.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import {
  ApiFailure,
  pathOf,
  readJson,
  type Engine,
  type StepDescription,
} from '../docker/engine.ts';
import { findContainer, type Container } from '../docker/objects.ts';
import type { ContainerOptions } from './options.ts';

/** Docker also calls a container dead for a moment on its way out. */
const LONGEST_DEAD_MS = 2000;
const POLL_MS = 200;
const DAEMONS_STOP_TIMEOUT = 10;
const FRAME_HEADER_BYTES = 8;

/** Without a terminal, each piece of output has a header that ends with its length. */
function withoutFrames(bytes: Buffer): Buffer {
  const pieces: Buffer[] = [];
  for (let at = 0; at + FRAME_HEADER_BYTES <= bytes.length;) {
    const start = at + FRAME_HEADER_BYTES;
    at = start + bytes.readUInt32BE(start - 4);
    pieces.push(bytes.subarray(start, at));
  }
  return Buffer.concat(pieces);
}

export class Lifecycle {
  constructor(
    private readonly engine: Engine,
    private readonly options: ContainerOptions,
  ) {}

  *order(container: Container, verb: 'start' | 'pause' | 'unpause'): SyncPlan {
    const path = pathOf('containers', container.Id, verb);
    yield* this.engine.change(`${verb} the container ${this.options.name}`, {
      method: 'POST',
      path,
    });
  }

  *stopOrRestart(container: Container, verb: 'stop' | 'restart'): SyncPlan {
    const { stop_timeout: asked, name } = this.options;
    if (container.State.Paused) yield* this.order(container, 'unpause');
    const grace = asked ?? Number(container.Config.StopTimeout ?? DAEMONS_STOP_TIMEOUT);
    yield* this.engine.change(`${verb} the container ${name}`, {
      method: 'POST',
      path: pathOf('containers', container.Id, verb),
      query: { t: asked },
      patience: grace < 0 ? 0 : grace + this.engine.timeout,
    });
  }

  *stop(container: Container): SyncPlan {
    const { force_kill: kills, kill_signal: signal, name } = this.options;
    if (!container.State.Running) return;
    if (!kills) return yield* this.stopOrRestart(container, 'stop');
    const path = pathOf('containers', container.Id, 'kill');
    yield* this.engine.change(`kill the container ${name}`, {
      method: 'POST',
      path,
      query: { signal },
    });
  }

  /** It is stopped already, or has had its signal. */
  async *remove(
    container: Container,
    step: Partial<StepDescription> = {},
    keepsVolumes = this.options.keep_volumes,
  ): Plan {
    const description = `remove the container ${container.Name.slice(1)}`;
    const query = { v: !keepsVolumes, force: true };
    try {
      yield* this.engine.change(
        { description, ...step },
        { method: 'DELETE', path: pathOf('containers', container.Id), query },
      );
    } catch (error) {
      // One with auto_remove goes by itself when it stops.
      const isGoing =
        error instanceof ApiFailure &&
        (error.status === 404 || error.message.includes('already in progress'));
      if (!isGoing) throw error;
    }
    if (!this.engine.task.checkMode) await this.waitForRemoval(container);
  }

  async waitForRemoval({ Id: id }: Container): Promise<void> {
    let deadSince: number | undefined;
    await this.waitUntil(id, 'be removed', this.options.removal_wait_timeout, (found) => {
      if (found?.State.Status !== 'dead') return !found;
      deadSince ??= performance.now();
      if (performance.now() - deadSince < LONGEST_DEAD_MS) return false;
      throw new ModuleFailure(`Docker could not remove the container ${found.Name}`);
    });
  }

  async waitForHealth({ Id: id }: Container): Promise<void> {
    await this.waitUntil(id, 'be healthy', this.options.healthy_wait_timeout, (found) => {
      if (found?.State.Running) return (found.State.Health?.Status ?? 'healthy') === 'healthy';
      throw new ModuleFailure(`The container ${this.options.name} ended before it was healthy`, {
        container: found,
      });
    });
  }

  private async waitUntil(
    id: string,
    what: string,
    seconds: number | undefined,
    isDone: (container: Container | undefined) => boolean,
  ): Promise<void> {
    const deadline =
      seconds !== undefined && seconds > 0 ? performance.now() + seconds * 1000 : Infinity;
    for (;;) {
      const container = await findContainer(this.engine, id);
      if (isDone(container)) return;
      if (performance.now() > deadline) {
        const message =
          `Timeout of ${seconds} seconds exceeded while waiting for ` +
          `${this.options.name} to ${what}`;
        throw new ModuleFailure(message, { container });
      }
      await sleep(POLL_MS, this.engine.task.signal);
    }
  }

  /** Returns its exit code; none in check mode. */
  *runToEnd({ Id: id }: Container): SyncPlan<number | undefined> {
    return yield* this.engine.act(
      { description: `run the container ${this.options.name}` },
      async (send) => {
        // The wait begins first, since a container that removes itself may be gone at once.
        const query = { condition: 'next-exit' };
        const ending = await send({
          method: 'POST',
          path: pathOf('containers', id, 'wait'),
          query,
          patience: 0,
        });
        try {
          await buffer(await send({ method: 'POST', path: pathOf('containers', id, 'start') }));
          return (await readJson<{ StatusCode: number }>(ending))?.StatusCode ?? -1;
        } finally {
          ending.destroy();
        }
      },
    );
  }

  async outputOf(container: Container): Promise<string> {
    if (container.HostConfig.AutoRemove) return 'Cannot retrieve result as auto_remove is enabled';
    try {
      const query = { stdout: true, stderr: true };
      const bytes = await buffer(
        await this.engine.download(pathOf('containers', container.Id, 'logs'), query),
      );
      return (container.Config.Tty ? bytes : withoutFrames(bytes)).toString();
    } catch (error) {
      if (error instanceof ApiFailure) return `Cannot retrieve the output: ${error.message}`;
      throw error;
    }
  }
}
