import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { BUILD_OPTIONS, buildImage } from './support/docker/build.ts';
import { API_NOTE, API_OPTIONS, TESTED_WITH } from './support/docker/connection.ts';
import { Engine, pathOf } from './support/docker/engine.ts';
import { loadImages, saveImage } from './support/docker/image-archives.ts';
import { findImage, type Image } from './support/docker/objects.ts';
import { pullImage, pushImage } from './support/docker/transfers.ts';
import {
  canonicalName,
  isDigest,
  isImageId,
  parseImageName,
  spell,
  type ImageName,
} from './support/image-names.ts';

const OPTIONS = {
  name: {
    type: 'str',
    required: true,
    doc: 'The image, with or without its tag or digest; or its id.',
  },
  tag: { type: 'str', default: 'latest', doc: 'The tag, where `name` or `repository` has none.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the daemon has it.',
  },
  source: {
    type: 'str',
    choices: ['build', 'load', 'pull', 'local'],
    doc: 'Where it comes from if it is missing.',
  },
  force_source: {
    type: 'bool',
    default: false,
    doc: 'Gets it on every run. Only another image is a change.',
  },
  force_absent: {
    type: 'bool',
    default: false,
    doc: 'Removes it even if it has other names or stopped containers.',
  },
  build: { type: 'dict', options: BUILD_OPTIONS, doc: 'How it is built.' },
  pull: {
    type: 'dict',
    options: { platform: { type: 'str', doc: 'Such as `linux/arm64`.' } },
    doc: 'How it is pulled.',
  },
  load_path: { type: 'path', doc: 'The archive that it is loaded from.' },
  archive_path: { type: 'path', doc: 'An archive to keep it in.' },
  repository: { type: 'str', doc: 'A second name for it.' },
  force_tag: { type: 'bool', default: false, doc: 'Takes that name from another image.' },
  push: { type: 'bool', default: false, doc: 'Pushes it, under that name if there is one.' },
  ...API_OPTIONS,
} as const satisfies Options;

type ImageOptions = OptionValues<typeof OPTIONS>;

/** Returns what a build printed. */
function* obtain(
  engine: Engine,
  reference: string,
  options: ImageOptions,
): SyncPlan<string | undefined> {
  const { source, build, load_path: archive } = options;
  if (source === 'local') throw new MissingFailure(`Cannot find the image ${reference} locally.`);
  if (source === 'load' && archive !== undefined) {
    const loaded = yield* loadImages(engine, archive);
    if (
      loaded &&
      !isImageId(reference) &&
      !loaded.map(canonicalName).includes(canonicalName(reference))
    ) {
      throw new ModuleFailure(
        `The archive did not contain image '${reference}'. Instead, found ${loaded.join(', ')}.`,
      );
    }
    return undefined;
  }
  if (isImageId(reference))
    throw new ModuleFailure(`Image name must not be an image ID for source=${source}`);
  if (source === 'build' && build) return yield* buildImage(engine, reference, build);
  yield* pullImage(engine, parseImageName(reference), options.pull?.platform);
  return undefined;
}

/** In check mode, `image` is undefined where it would only have been got. */
async function* addName(
  engine: Engine,
  image: Image | undefined,
  name: ImageName,
  forces: boolean,
): Plan<boolean> {
  if (isImageId(name.repository) || isDigest(name.version)) {
    throw new ModuleFailure('`repository` must be a name with a tag, not an image ID or a digest');
  }
  const holder = await findImage(engine, spell(name));
  if (holder && holder.Id === image?.Id) return false;
  if (holder && !forces) {
    engine.task.warn(
      `${spell(name)} is the name of another image, and stays so without \`force_tag\``,
    );
    return false;
  }
  const query = { repo: name.repository, tag: name.version };
  const path = pathOf('images', image?.Id ?? 'unknown', 'tag');
  yield* engine.change(`name an image ${spell(name)}`, { method: 'POST', path, query });
  return true;
}

/** A push of layers that the registry has still gives the image a digest there, the first time. */
async function* push(engine: Engine, name: ImageName): Plan<boolean> {
  if (isImageId(name.repository))
    throw new ModuleFailure('Cannot push an image ID: give `repository`');
  const digests = async (): Promise<string> =>
    String((await findImage(engine, spell(name)))?.RepoDigests);
  const before = await digests();
  return (yield* pushImage(engine, name)) || before !== (await digests());
}

async function* ensurePresent(
  engine: Engine,
  reference: string,
  options: ImageOptions,
): Plan<Fields> {
  const held = await findImage(engine, reference);
  const obtains = !held || (options.force_source && options.source !== 'local');
  const stdout = obtains ? yield* obtain(engine, reference, options) : undefined;
  const image = obtains ? await findImage(engine, reference) : held;
  if (!image && !engine.task.checkMode)
    throw new ModuleFailure(`Docker still has no image ${reference}`);
  const changes = [engine.task.checkMode ? obtains : image?.Id !== held?.Id];
  if (options.archive_path)
    changes.push(yield* saveImage(engine, reference, image, options.archive_path));
  const own = parseImageName(reference);
  const tag = isDigest(own.version) || isImageId(reference) ? options.tag : own.version;
  const second = options.repository ? parseImageName(options.repository, tag) : undefined;
  if (second) changes.push(yield* addName(engine, image, second, options.force_tag));
  if (options.push) changes.push(yield* push(engine, second ?? own));
  return {
    changed: changes.includes(true),
    image: (await findImage(engine, reference)) ?? {},
    stdout,
  };
}

export default defineModule({
  name: 'docker_image',
  collection: 'community.docker',
  summary: 'Pulls, builds, loads, names, saves, pushes and removes a Docker image.',
  notes: [
    API_NOTE,
    'It logs in to a registry with what `docker login` stored. ' +
      "It builds with Docker's classic builder, not BuildKit.",
    'Check mode counts `force_source` and `push` as changes.',
  ],
  testedWith: `${TESTED_WITH}, and a registry of Distribution 2.8`,
  options: OPTIONS,
  rules: {
    requiredIf: [
      ['state', 'present', ['source']],
      ['source', 'build', ['build']],
      ['source', 'load', ['load_path']],
    ],
  },
  traits: { changesUnprompted: (options) => options.force_source || options.push },
  returns: { image: 'What `docker image inspect` shows.', stdout: 'What a build printed.' },
  async *plan(options, task) {
    const { name } = options;
    const reference = isImageId(name) ? name : spell(parseImageName(name, options.tag));
    const engine = await Engine.connect(task, options);
    if (options.state === 'present') return yield* ensurePresent(engine, reference, options);
    if (!(await findImage(engine, reference))) return { image: {} };
    const query = { force: options.force_absent };
    yield* engine.change(`remove the image ${reference}`, {
      method: 'DELETE',
      path: pathOf('images', reference),
      query,
    });
    return { image: { state: 'Deleted' } };
  },
});
