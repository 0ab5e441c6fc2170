import { resolve } from 'node:path';
import type { ProgramResult } from '../../host/programs.ts';
import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { flags } from '../packages/support/arguments.ts';
import { COMPOSE_OPTIONS, type ComposeOptions } from './support/compose-options.ts';
import { actionsIn, ComposeProject, type Action } from './support/compose.ts';

function upArguments(options: ComposeOptions, starts: boolean): string[] {
  const scales = (options.scale?.entries() ?? []).flatMap(([service, count]) => {
    if (/^\d+$/.test(str(count))) return ['--scale', `${str(service)}=${str(count)}`];
    throw new ModuleFailure(
      `The scale of ${str(service)} must be a whole number, got: ${str(count)}`,
    );
  });
  const waits = starts && options.wait;
  const switches = flags({
    '--pull': options.pull !== 'policy' && options.pull,
    '--build': options.build === 'always',
    '--no-build': options.build === 'never',
    '--force-recreate': options.recreate === 'always',
    '--no-recreate': options.recreate === 'never',
    '--renew-anon-volumes': options.renew_anon_volumes,
    '--remove-orphans': options.remove_orphans,
    '--no-deps': !options.dependencies,
    '--timeout': options.timeout,
    '--wait': waits,
    '--wait-timeout': waits && options.wait_timeout,
    '--no-start': !starts,
    '--yes': options.assume_yes,
  });
  return ['up', '--detach', '--quiet-pull', ...switches, ...scales];
}

async function* runCommands(
  project: ComposeProject,
  options: ComposeOptions,
  name: string,
): Plan<ProgramResult[]> {
  const { state, services } = options;
  const timeout = flags({ '--timeout': options.timeout });
  if (state === 'absent') {
    const switches = flags({
      '--remove-orphans': options.remove_orphans,
      '--volumes': options.remove_volumes,
      '--rmi': options.remove_images,
    });
    return [yield* project.run(`take down ${name}`, ['down', ...switches, ...timeout])];
  }
  if (state === 'restarted') {
    return [
      yield* project.run(`restart ${name}`, [
        'restart',
        ...flags({ '--no-deps': !options.dependencies }),
        ...timeout,
      ]),
    ];
  }
  const up = yield* project.run(`bring up ${name}`, upArguments(options, state === 'present'));
  if (state === 'present') return [up];
  // Compose says that it stops a container that was stopped already.
  const meant = (await project.containers()).filter(
    ({ Service }) => !services?.length || services.includes(Service),
  );
  const runs = meant.some(({ State }) => ['running', 'restarting', 'paused'].includes(State));
  return runs ? [up, yield* project.run(`stop ${name}`, ['stop', ...timeout])] : [up];
}

async function imageIds(
  project: ComposeProject,
  options: ComposeOptions,
): Promise<Map<string, string>> {
  const removes = options.state === 'absent' && options.remove_images !== undefined;
  const obtains = options.state === 'present' || options.state === 'stopped';
  const names =
    removes || obtains ? await project.imageNames(removes || !options.ignore_build_events) : [];
  return new Map(
    await Promise.all(names.map(async (name) => [name, await project.imageId(name)] as const)),
  );
}

async function* converge(
  task: Task,
  project: ComposeProject,
  options: ComposeOptions,
): Plan<Fields> {
  const name = options.project_name ?? options.project_src ?? '';
  const unforeseen = {
    kind: 'action',
    description: `apply ${name}`,
    perform: () => undefined,
  } as const;
  project.checkFiles();
  if (project.isOnlyPlanned) {
    yield unforeseen;
    return { actions: [], containers: [], images: [] };
  }
  const volumes = options.remove_volumes ? await project.volumeNames() : [];
  const before = await imageIds(project, options);
  const ids = (containers: Fields[]): string => JSON.stringify(containers.map(({ ID }) => ID));
  const held = await project.containers();
  const results = yield* runCommands(project, options, name);
  const stderr = results.map((result) => result.stderr).join('');
  // Compose says that it removes a volume or an image that was not there.
  const actions: Action[] = actionsIn(stderr).filter(({ what, id, status }) => {
    if (options.state !== 'absent' || status !== 'Removing') return true;
    return what === 'volume'
      ? volumes.includes(id)
      : what !== 'image' || Boolean(before.get(id) ?? before.get(id.replace(/:latest$/, '')));
  });
  for (const [id, old] of task.checkMode || options.state === 'absent' ? [] : before) {
    if (old !== (await project.imageId(id))) actions.push({ what: 'image', id, status: 'Pulling' });
  }
  if (task.checkMode && actions.length > 0) yield unforeseen;
  const containers = await project.containers();
  return {
    // The ids hold even if a later Compose words its progress otherwise.
    changed: actions.length > 0 || ids(held) !== ids(containers),
    actions,
    containers,
    images: await project.images(),
    stdout: results.map((result) => result.stdout).join('') || undefined,
    stderr: stderr || undefined,
  };
}

export default defineModule({
  name: 'docker_compose_v2',
  collection: 'community.docker',
  summary: 'Brings a Docker Compose project up or down.',
  notes: [
    'It needs the docker program with Compose 2.18 or later, which decides what to replace.',
    "Check mode asks Compose's own dry run. " +
      "If an earlier task would have changed the project's files, it is `changed`.",
  ],
  testedWith: 'Compose 2.26 on Docker 26.1',
  options: COMPOSE_OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['definition', 'project_src'],
      ['definition', 'files'],
      ['docker_host', 'cli_context'],
    ],
    requiredOneOf: [['definition', 'project_src']],
    requiredBy: { definition: ['project_name'] },
  },
  traits: {
    changesUnprompted: ({ state, pull, build, recreate }) =>
      state === 'restarted' || [pull, build, recreate].includes('always'),
  },
  returns: {
    actions: 'What was done: each has `what`, `id` and `status`.',
    'containers, images': 'What `docker compose ps` and `docker compose images` show.',
  },
  async *plan(options, task) {
    const scratch = options.definition && scratchFolder();
    try {
      const project = new ComposeProject(
        task,
        options,
        scratch ?? resolve(options.project_src ?? ''),
      );
      return yield* converge(task, project, options);
    } finally {
      if (scratch) removeScratch(scratch);
    }
  },
});
