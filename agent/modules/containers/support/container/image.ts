// The image that a container should have.
import { parseBoolean } from '../../../../values/convert.ts';
import { str } from '../../../../values/repr.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan } from '../../../kit/module.ts';
import type { Engine } from '../docker/engine.ts';
import { findImage, type Image } from '../docker/objects.ts';
import { pullImage } from '../docker/transfers.ts';
import { canonicalArchitecture, isImageId, parseImageName, spell } from '../image-names.ts';
import type { ContainerOptions } from './options.ts';

const USUAL_VARIANTS: Record<string, string> = { amd64: 'v1', arm64: 'v8', arm: 'v7' };

export function pullPolicyOf({ pull }: Pick<ContainerOptions, 'pull'>): string {
  const asked = parseBoolean(pull);
  if (asked !== undefined) return asked ? 'always' : 'missing';
  return str(pull);
}

/** `linux/arm64/v8`, or a start of that, or an architecture alone. */
export function hasPlatform(image: Image | undefined, platform: string | undefined): boolean {
  if (!platform || !image) return true;
  const words = platform.toLowerCase().split('/');
  const [system, given, variant] = /^(linux|windows)$/.test(words[0] ?? '')
    ? words
    : [image.Os, ...words];
  const architecture = given === undefined ? image.Architecture : canonicalArchitecture(given);
  const heldVariant = image.Variant || USUAL_VARIANTS[image.Architecture];
  const hasVariant = variant === undefined || variant.replace(/^v?/, 'v') === heldVariant;
  return system === image.Os && architecture === image.Architecture && hasVariant;
}

/** In check mode, `image` is undefined where it would only have been pulled. */
export async function* ensureImage(
  engine: Engine,
  given: string,
  options: ContainerOptions,
): Plan<{ image: Image | undefined; isNew: boolean }> {
  const policy = pullPolicyOf(options);
  if (!['never', 'missing', 'always'].includes(policy)) {
    throw new ModuleFailure(
      `value of pull must be one of: never, missing, always, true, false, got: ${policy}`,
    );
  }
  const name = parseImageName(given);
  const held = await findImage(engine, isImageId(given) ? given : spell(name));
  if (isImageId(given) || policy === 'never') {
    if (held) return { image: held, isNew: false };
    throw new MissingFailure(
      `Cannot find the image ${given}, ` +
        `and ${isImageId(given) ? 'an id cannot be pulled' : 'pull=never'}`,
    );
  }
  const isUsable = held !== undefined && hasPlatform(held, options.platform);
  const { checkMode } = engine.task;
  const pullsAnyway =
    policy === 'always' && (!checkMode || options.pull_check_mode_behavior === 'always');
  if (isUsable && !pullsAnyway) return { image: held, isNew: false };
  yield* pullImage(engine, name, options.platform);
  if (checkMode) return { image: isUsable ? held : undefined, isNew: true };
  const image = await findImage(engine, spell(name));
  if (!image) throw new ModuleFailure(`Docker still has no image ${given}`);
  return { image, isNew: image.Id !== held?.Id };
}
