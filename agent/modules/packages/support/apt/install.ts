import type { Plan } from '../../../kit/module.ts';
import type { AptGet, AptResult } from './apt-get.ts';
import { expandWildcards, findOffers, Unavailable, type Offer } from './available.ts';
import { DpkgStatus, type DpkgPackage } from './dpkg-status.ts';
import { acceptsVersion, hasWildcard, type Request } from './requests.ts';

function findInstalled(status: DpkgStatus, label: string): DpkgPackage | undefined {
  const found = status.find(label);
  return found?.state === 'installed' ? found : undefined;
}

/**
 * Whether dpkg's status alone shows that all is done. A wildcard in a version asks for its newest
 * match.
 */
function isSettled(apt: AptGet, status: DpkgStatus, request: Request): boolean {
  const installed = findInstalled(status, request.label);
  if (!installed) return apt.options.only_upgrade;
  if (apt.options.state === 'latest' || apt.options.only_upgrade || hasWildcard(request.version))
    return false;
  const foreign = !request.label.includes(':') && !status.isNative(installed.architecture);
  return !foreign && acceptsVersion(request, installed.version);
}

function chooseVersion(request: Request, { candidate, versions }: Offer): string {
  const fits = (version: string): boolean => acceptsVersion(request, version);
  const version =
    request.operator !== '=' && candidate !== undefined && fits(candidate) ? candidate : undefined;
  const chosen = version ?? (request.version === undefined ? undefined : versions.find(fits));
  if (chosen === undefined)
    throw new Unavailable(`no available installation candidate for ${request.text}`);
  return chosen;
}

/**
 * The arguments for `apt-get install` that a request comes to. Every name is checked, or apt reads
 * it as a regex.
 */
function targetsFor(
  apt: AptGet,
  status: DpkgStatus,
  request: Request,
  offers: Map<string, Offer>,
): string[] {
  const [name = '', architecture] = request.label.split(':');
  const native =
    architecture === undefined || architecture === 'any' || status.isNative(architecture);
  // A bare name that exists for another architecture alone means that one.
  const foreign = (): string | undefined =>
    [...offers.keys()].find((label) => label.startsWith(`${name}:`));
  let label = request.label;
  if (native) label = offers.has(name) ? name : (foreign() ?? name);
  const offer = offers.get(label);
  if (offer === undefined)
    throw new Unavailable(`No package matching '${request.label}' is available`);
  if (offer.versions.length === 0) {
    const provider = status.providerOf(name);
    if (provider === undefined) return [label];
    return apt.options.state === 'latest' ? [status.labelOf(provider)] : [];
  }
  const version = chooseVersion(request, offer);
  const installed = findInstalled(status, label.includes(':') ? label : `${label}:native`);
  return installed?.version === version ? [] : [`${label}=${version}`];
}

export async function* install(apt: AptGet, named: Request[]): Plan<AptResult> {
  const { state, autoremove, only_upgrade: onlyUpgrade } = apt.options;
  const status = new DpkgStatus();
  const requests = await expandWildcards(apt, named);
  const open = requests.filter((request) => !isSettled(apt, status, request));
  const offers = await findOffers(apt, open);
  const targets = open.flatMap((request) => targetsFor(apt, status, request, offers));
  // A package that a task names must outlive whatever first pulled it in.
  const automatic = requests
    .flatMap(({ label }) => findInstalled(status, label) ?? [])
    .filter((installed) => status.isAutomatic(installed))
    .map((installed) => status.labelOf(installed));
  if (automatic.length > 0) {
    yield* apt.run(
      ['apt-mark', 'manual', ...automatic],
      [],
      `keep ${automatic.join(', ')} from being autoremoved`,
    );
  }
  if (targets.length === 0 && state !== 'fixed') return { changed: false };
  return yield* apt.apply([
    ...apt.installFlags,
    ...(onlyUpgrade ? ['--only-upgrade'] : []),
    ...(state === 'fixed' ? ['--fix-broken'] : []),
    ...(autoremove ? ['--auto-remove'] : []),
    'install',
    ...targets,
  ]);
}
