import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { canonicalArchitecture } from './support/image-names.ts';
import { PODMAN_IMAGE_OPTIONS, type PodmanImageOptions } from './support/podman-options.ts';
import { Podman } from './support/podman.ts';
import { ensureQuadlet } from './support/quadlet.ts';

async function* converge(task: Task, podman: Podman, options: PodmanImageOptions): Plan<Fields> {
  const { state, arch, build } = options;
  const held = await podman.find();
  if (state === 'absent') {
    if (held) yield* podman.remove();
    return { image: held ? { state: 'Deleted' } : {} };
  }
  const canBuild = Boolean(options.path ?? build?.file ?? build?.container_file);
  if (state === 'build' && !canBuild)
    throw new ModuleFailure('state is build, but there is no path or Containerfile');
  const isUsable =
    held !== undefined && (!arch || canonicalArchitecture(arch) === held.Architecture);
  const obtains = (!isUsable || options.force) && (canBuild || options.pull);
  if (!isUsable && !obtains)
    throw new MissingFailure(`Failed to find image ${podman.reference} locally, and pull is false`);
  if (obtains) yield* canBuild ? podman.build() : podman.pull();
  const image = obtains ? await podman.find() : held;
  if (!image && !task.checkMode)
    throw new ModuleFailure(`Podman still has no image ${podman.reference}`);
  if (options.push) yield* podman.push();
  const isNew = task.checkMode ? obtains : image?.Id !== held?.Id;
  return { changed: isNew || options.push, image: image ? [image] : {} };
}

export default defineModule({
  name: 'podman_image',
  collection: 'containers.podman',
  summary: "Pulls, builds, pushes and removes an image of Podman's.",
  notes: [
    'It needs podman. A password is never on its command line.',
    'An image that is there is built again only with `force`, which check mode counts as a change.',
  ],
  testedWith: 'Podman 5.4; not with a registry',
  options: PODMAN_IMAGE_OPTIONS,
  rules: {
    requiredTogether: [['username', 'password']],
    mutuallyExclusive: [['auth_file', 'username']],
  },
  traits: { changesUnprompted: ({ force, push }) => force || push },
  returns: {
    image: 'What `podman image inspect` shows: a list of one.',
    podman_actions: 'The commands that were run.',
    stdout: 'What they printed.',
  },
  async *plan(options, task) {
    if (options.state === 'quadlet') {
      yield* ensureQuadlet(task, options);
      return { image: {}, podman_actions: [], stdout: '' };
    }
    const scratch = scratchFolder();
    try {
      const podman = new Podman(task, options, scratch);
      return {
        ...(yield* converge(task, podman, options)),
        podman_actions: podman.commands,
        stdout: podman.output,
      };
    } finally {
      removeScratch(scratch);
    }
  },
});
