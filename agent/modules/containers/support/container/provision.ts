// Makes a container exist with the settings of its task.
import type { Fields } from '../../../../values/convert.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan } from '../../../kit/module.ts';
import { pathOf, type Engine, type StepDescription } from '../docker/engine.ts';
import { findContainer, findImage, type Container, type Image } from '../docker/objects.ts';
import { canonicalName, isImageId, parseImageName, spell } from '../image-names.ts';
import { namesWhere } from '../texts.ts';
import { areAlike, Comparisons, differenceOf } from './comparison.ts';
import { ensureImage, hasPlatform } from './image.ts';
import type { Lifecycle } from './lifecycle.ts';
import { joinNetworks, requireNetwork, wantedNetworks, type Endpoints } from './networks.ts';
import type { ContainerOptions } from './options.ts';
import { bodyOf, fieldOf, settingsOf, type Setting } from './settings.ts';

/** Ends the name of a new container until the old one is gone. */
const SUCCESSOR = '.kedge-next';

/**
 * By its id, the other container of `container:NAME` differs once it has been made again, and this
 * one must follow.
 */
async function withContainerIds(
  engine: Engine,
  options: ContainerOptions,
): Promise<ContainerOptions> {
  const resolved = { ...options };
  for (const option of ['network_mode', 'pid_mode', 'ipc_mode'] as const) {
    const name = /^container:(.*)$/s.exec(options[option] ?? '')?.[1];
    if (name === undefined) continue;
    const other = await findContainer(engine, name);
    if (!other)
      throw new MissingFailure(`Cannot find the container ${name}, which ${option} names`);
    resolved[option] = `container:${other.Id}`;
  }
  return resolved;
}

function optionNames(settings: readonly Setting[]): string[] {
  return [...new Set(settings.map(({ option }) => option))];
}

/** To an update, 0 means "as it is", so a limit cannot be lifted by one. */
function canUpdate({ isLive, wanted, option }: Setting): boolean {
  return isLive === true && (Boolean(wanted) || option === 'restart_retries');
}

export class Provision {
  isChanged = false;
  private readonly comparisons: Comparisons;

  private constructor(
    private readonly engine: Engine,
    private readonly lifecycle: Lifecycle,
    private readonly options: ContainerOptions,
    private readonly settings: readonly Setting[],
    private readonly endpoints: Endpoints,
  ) {
    this.comparisons = new Comparisons(options, settings);
  }

  static async of(
    engine: Engine,
    lifecycle: Lifecycle,
    given: ContainerOptions,
  ): Promise<Provision> {
    const options = await withContainerIds(engine, given);
    const { endpoints, defaultHostAddress } = await wantedNetworks(engine, options);
    const settings = settingsOf(options, { env: engine.task.env, defaultHostAddress });
    for (const { since, wanted, option } of settings)
      if (since && wanted !== undefined) engine.require(since, option);
    if (options.platform) engine.require(41, 'platform');
    if (options.log_options?.size && !options.log_driver)
      engine.task.warn('log_options is ignored without log_driver');
    return new Provision(engine, lifecycle, options, settings, endpoints);
  }

  /** Gives the container as it then is. In check mode there is none if it would be a new one. */
  async *ensure(held: Container | undefined): Plan<Container | undefined> {
    const { image: given, name } = this.options;
    const obtained = given ? yield* ensureImage(this.engine, given, this.options) : undefined;
    const image = obtained?.image;
    if (obtained?.isNew) this.isChanged = true;
    this.checkLabels(image);
    let container: Container | undefined;
    if (held) container = yield* this.reconcile(held, image);
    else if (given) {
      yield* this.removeLeftover(name);
      container = yield* this.create(name, given, { description: `make the container ${name}` });
      this.isChanged = true;
    } else throw new MissingFailure('Cannot create container when image is not specified!');
    const mode = this.comparisons.modeOf('networks', 'set');
    const namesNetworks = this.options.networks !== undefined || this.options.purge_networks;
    if (!container || !namesNetworks || (mode === 'ignore' && container.Id === held?.Id))
      return container;
    if (yield* joinNetworks(this.engine, container, this.endpoints, mode === 'strict'))
      this.isChanged = true;
    return container;
  }

  private checkLabels(image: Image | undefined): void {
    const { image_label_mismatch: policy, labels } = this.options;
    if (policy !== 'fail' || this.comparisons.modeOf('labels', 'dict') !== 'strict') return;
    const unnamed = Object.keys(image?.Config?.Labels ?? {}).filter((label) => !labels?.has(label));
    if (unnamed.length === 0) return;
    throw new ModuleFailure(
      `Some labels should be removed but are present in the base image: ${unnamed.join(', ')}`,
    );
  }

  /** The causes for a new container that are not among its settings. */
  private otherCauses(
    held: Container,
    heldImage: Image | undefined,
    image: Image | undefined,
  ): string[] {
    const { image: given, image_name_mismatch: mismatch, platform, recreate } = this.options;
    const comparesImage = Boolean(given) && this.comparisons.modeOf('image') !== 'ignore';
    const comparesName = comparesImage && mismatch === 'recreate' && !isImageId(given ?? '');
    return namesWhere({
      recreate,
      image: comparesImage && image?.Id !== held.Image,
      'the name of its image':
        comparesName && canonicalName(given ?? '') !== canonicalName(held.Config.Image),
      platform:
        this.comparisons.modeOf('platform') !== 'ignore' && !hasPlatform(heldImage, platform),
    });
  }

  private async *reconcile(held: Container, image: Image | undefined): Plan<Container | undefined> {
    const heldImage = await findImage(this.engine, held.Image);
    const inherited =
      this.options.image_comparison === 'current-image' ? heldImage : (image ?? heldImage);
    const differing = this.comparisons.differing(held, inherited);
    const fixed = differing.filter((setting) => !canUpdate(setting));
    const causes = this.otherCauses(held, heldImage, image);
    if (causes.length > 0 || fixed.length > 0) {
      const successor = yield* this.prepareSuccessor(held, differing, [
        ...causes,
        ...optionNames(fixed),
      ]);
      if (!successor || causes.length > 0 || !areAlike(fixed, held, successor))
        return yield* this.replace(held, successor);
      // The daemon has dropped or respelled what differs, so a new container would be no better.
      yield* this.lifecycle.remove(successor, { isIncidental: true }, false);
      this.warnOfDropped(fixed);
    }
    const live = differing.filter(canUpdate);
    return live.length > 0 ? yield* this.update(held, live) : held;
  }

  private warnOfDropped(settings: readonly Setting[]): void {
    this.engine.task.warn(
      `Docker does not take ${optionNames(settings).join(', ')} as given, ` +
        'so the container stays as it is',
    );
  }

  /** What a run left that was cut short between making a container and naming it. */
  private async *removeLeftover(name: string): Plan {
    const leftover = await findContainer(this.engine, name + SUCCESSOR);
    if (leftover?.State.Status === 'created')
      yield* this.lifecycle.remove(leftover, { isIncidental: true }, false);
  }

  /** It is made beside the old one, so that settings which the daemon refuses take nothing down. */
  private async *prepareSuccessor(
    held: Container,
    differing: Setting[],
    causes: string[],
  ): Plan<Container | undefined> {
    const name = held.Name.slice(1);
    yield* this.removeLeftover(name);
    const description = `make the container ${name} again, for ${causes.join(', ')}`;
    const step = { description, difference: differenceOf(differing, held), isIncidental: true };
    return yield* this.create(
      name + SUCCESSOR,
      this.options.image || (await this.imageNameOf(held)),
      step,
    );
  }

  /** Its image's name, unless that has passed to another image. */
  private async imageNameOf({ Image: id, Config: { Image: name } }: Container): Promise<string> {
    const holder = await findImage(
      this.engine,
      isImageId(name) ? name : spell(parseImageName(name)),
    );
    return holder?.Id === id ? name : id;
  }

  private async *replace(
    held: Container,
    successor: Container | undefined,
  ): Plan<Container | undefined> {
    const name = held.Name.slice(1);
    this.isChanged = true;
    yield* this.lifecycle.stop(held);
    yield* this.lifecycle.remove(held);
    if (!successor) return undefined;
    const path = pathOf('containers', successor.Id, 'rename');
    yield* this.engine.change(`name the new container ${name}`, {
      method: 'POST',
      path,
      query: { name },
    });
    return findContainer(this.engine, successor.Id);
  }

  /** Older daemons take one network for a new container. It joins the others afterwards. */
  private firstEndpoints(mode: string): Endpoints {
    const main = mode === 'default' ? 'bridge' : mode;
    const address = this.settings.find(({ option }) => option === 'mac_address')?.wanted;
    const endpoints = { ...this.endpoints };
    if (!this.engine.has(44)) return endpoints[main] ? { [main]: endpoints[main] } : {};
    if (typeof address === 'string') endpoints[main] = { ...endpoints[main], MacAddress: address };
    // With any network named, the daemon would leave out that of the mode.
    const hasOwnNetwork = Object.keys(endpoints).length > 0 && !mode.startsWith('container:');
    return hasOwnNetwork ? { [main]: {}, ...endpoints } : {};
  }

  private async *create(
    name: string,
    image: string,
    step: StepDescription,
  ): Plan<Container | undefined> {
    const { network_mode: mode = 'default', platform, state } = this.options;
    // The daemon would notice only at the start, when the old container is gone.
    if (!/^(default$|container:|$)/.test(mode) && state !== 'present')
      await requireNetwork(this.engine, mode);
    // A newer daemon wants the hardware address with the network.
    const settings = this.settings.filter(
      ({ option }) => option !== 'mac_address' || !this.engine.has(44),
    );
    const { Config, HostConfig = {} } = bodyOf(settings);
    const NetworkingConfig = { EndpointsConfig: this.firstEndpoints(mode || 'default') };
    const made = yield* this.engine.change<{ Id: string; Warnings: string[] | null }>(step, {
      method: 'POST',
      path: '/containers/create',
      query: { name, platform },
      json: { ...Config, Image: image, HostConfig, NetworkingConfig },
    });
    for (const warning of made?.Warnings ?? []) this.engine.task.warn(`Docker warning: ${warning}`);
    return made && findContainer(this.engine, made.Id);
  }

  private updateOf(held: Container, live: Setting[]): Fields {
    const isPolicy = ({ field }: Setting): boolean => field.includes('RestartPolicy');
    const whole = live.some(isPolicy) ? [...live, ...this.settings.filter(isPolicy)] : live;
    const { HostConfig: limits = {} } = bodyOf(whole);
    // A limit for swap that Docker chose is twice the memory, and must follow it.
    const hasUsualSwap =
      held.HostConfig.MemorySwap === 2 * Number(fieldOf(held, 'HostConfig.Memory'));
    const follows =
      typeof limits.Memory === 'number' && this.options.memory_swap === undefined && hasUsualSwap;
    return follows ? { ...limits, MemorySwap: 2 * Number(limits.Memory) } : limits;
  }

  private async *update(held: Container, live: Setting[]): Plan<Container | undefined> {
    const description = `set ${optionNames(live).join(', ')} of the container ${this.options.name}`;
    const request = {
      method: 'POST',
      path: pathOf('containers', held.Id, 'update'),
      json: this.updateOf(held, live),
    } as const;
    yield* this.engine.change({ description, difference: differenceOf(live, held) }, request);
    const updated = await findContainer(this.engine, held.Id);
    if (updated && !this.engine.task.checkMode && areAlike(live, held, updated))
      this.warnOfDropped(live);
    else this.isChanged = true;
    return updated;
  }
}
