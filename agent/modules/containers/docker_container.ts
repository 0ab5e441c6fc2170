import type { Fields } from '../../values/convert.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import { pullPolicyOf } from './support/container/image.ts';
import { Lifecycle } from './support/container/lifecycle.ts';
import {
  CONTAINER_OPTIONS,
  withDefaults,
  type ContainerOptions,
} from './support/container/options.ts';
import { Provision } from './support/container/provision.ts';
import { API_NOTE, TESTED_WITH } from './support/docker/connection.ts';
import { Engine } from './support/docker/engine.ts';
import { findContainer, type Container } from './support/docker/objects.ts';

/** For `detach: false`. */
async function* runInForeground(
  engine: Engine,
  lifecycle: Lifecycle,
  container: Container,
  options: ContainerOptions,
): Plan<Fields> {
  const status = yield* lifecycle.runToEnd(container);
  if (status === undefined) return { changed: true, container };
  const output = await lifecycle.outputOf(container);
  const ended = (await findContainer(engine, container.Id)) ?? container;
  if (options.cleanup || container.HostConfig.AutoRemove) yield* lifecycle.remove(ended);
  const failure =
    status === 0
      ? {}
      : { failed: true, msg: output || `The container ended with the code ${status}` };
  const stdout = options.output_logs ? output : undefined;
  return { changed: true, status, container: { ...ended, Output: output }, stdout, ...failure };
}

/** Tells whether that took anything. */
function* ensureRunning(
  lifecycle: Lifecycle,
  container: Container,
  options: ContainerOptions,
): SyncPlan<boolean> {
  const { Running: runs, Paused: wasPaused } = container.State;
  if (!runs) yield* lifecycle.order(container, 'start');
  else if (options.restart) yield* lifecycle.stopOrRestart(container, 'restart');
  const starts = !runs || options.restart;
  const isPaused = wasPaused && !starts;
  if (options.paused === undefined || options.paused === isPaused) return starts;
  yield* lifecycle.order(container, options.paused ? 'pause' : 'unpause');
  return true;
}

async function* converge(engine: Engine, options: ContainerOptions): Plan<Fields> {
  const { name, state } = options;
  const { task } = engine;
  const lifecycle = new Lifecycle(engine, options);
  let held = await findContainer(engine, name);
  if (held?.State.Status === 'removing') {
    if (!task.checkMode) await lifecycle.waitForRemoval(held);
    held = undefined;
  }
  if (state === 'absent') {
    if (held) yield* lifecycle.stop(held);
    if (held) yield* lifecycle.remove(held);
    return {};
  }
  const provision = await Provision.of(engine, lifecycle, options);
  const container = yield* provision.ensure(held);
  if (!container) return { changed: true };
  let changed = provision.isChanged;
  if (state === 'stopped') {
    changed ||= container.State.Running;
    yield* lifecycle.stop(container);
  } else if (state !== 'present') {
    if (options.detach === false && !container.State.Running) {
      return yield* runInForeground(engine, lifecycle, container, options);
    }
    if (yield* ensureRunning(lifecycle, container, options)) changed = true;
    if (state === 'healthy' && !task.checkMode) await lifecycle.waitForHealth(container);
  }
  const now = await findContainer(engine, container.Id);
  if (now?.State.Status === 'restarting')
    task.warn(`The container ${name} keeps ending, and Docker restarts it`);
  else if (state === 'started' && changed && now?.State.Status === 'exited' && !task.checkMode) {
    task.warn(`The container ${name} ended at once, with the code ${now.State.ExitCode}`);
  }
  return { changed, container: now ?? container };
}

export default defineModule({
  name: 'docker_container',
  collection: 'community.docker',
  summary: 'Manages a Docker container.',
  notes: [
    API_NOTE,
    'Only the options that are given are compared; under `strict` also `env`, `exposed_ports` and `volumes`. ' +
      'Limits, the restart policy and networks change in place; ' +
      'any other difference makes a new container, with the options of this task alone.',
    'The new container is made before the old one stops, so settings that Docker refuses take nothing down. ' +
      'If Docker drops what differs, as a limit that the kernel lacks, the old one stays, with a warning.',
    '`--diff` shows the names of variables, and not their values.',
  ],
  testedWith:
    `${TESTED_WITH}, without control groups: ` +
    `limits were stored but not enforced, and \`paused\` met only a stand-in`,
  options: CONTAINER_OPTIONS,
  rules: { requiredBy: { restart_retries: ['restart_policy'] } },
  traits: {
    sources: ['env_file'],
    changesUnprompted: (options) =>
      options.restart || options.recreate || pullPolicyOf(options) === 'always',
    actsBlindly: ({ detach }) => detach === false,
  },
  returns: {
    container: 'What `docker inspect` shows. With `detach: false`, its `Output` too.',
    status: 'Its exit code, with `detach: false`.',
  },
  async *plan(options, task) {
    return yield* converge(await Engine.connect(task, options), withDefaults(options));
  },
});
