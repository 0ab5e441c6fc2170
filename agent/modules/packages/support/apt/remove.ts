import { matchesGlob } from '../../../../values/glob.ts';
import type { Plan } from '../../../kit/module.ts';
import type { AptGet, AptResult } from './apt-get.ts';
import { DpkgStatus, type DpkgPackage } from './dpkg-status.ts';
import { acceptsVersion, hasWildcard, type Request } from './requests.ts';

function matchesOf(status: DpkgStatus, { label }: Request): DpkgPackage[] {
  if (!hasWildcard(label)) return [status.find(label) ?? []].flat();
  const spelled = (found: DpkgPackage): string =>
    `${found.name}${label.includes(':') ? `:${found.architecture}` : ''}`;
  const inScope = (found: DpkgPackage): boolean =>
    label.includes(':') || status.isNative(found.architecture);
  return status.all().filter((found) => inScope(found) && matchesGlob(spelled(found), label));
}

export async function* remove(apt: AptGet, requests: Request[]): Plan<AptResult> {
  const { purge, autoremove } = apt.options;
  const status = new DpkgStatus();
  const remains = ({ state }: DpkgPackage): boolean =>
    state !== 'not-installed' && (purge || state !== 'config-files');
  const targets = requests
    .flatMap((request) =>
      matchesOf(status, request).filter(({ version }) => acceptsVersion(request, version)),
    )
    .filter(remains)
    .map((found) => status.labelOf(found));
  if (targets.length === 0) return { changed: false };
  const flags = [...(purge ? ['--purge'] : []), ...(autoremove ? ['--auto-remove'] : [])];
  return yield* apt.apply(['-q', ...flags, 'remove', ...new Set(targets)]);
}
