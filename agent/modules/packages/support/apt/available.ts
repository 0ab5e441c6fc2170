import { matchesGlob } from '../../../../values/glob.ts';
import { probeFailure } from '../../../kit/probe-failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { AptGet } from './apt-get.ts';
import { hasWildcard, narrowed, type Request } from './requests.ts';

/** What apt knows of a package. A virtual one has no versions. */
export interface Offer {
  candidate: string | undefined;
  /** Newest first. */
  versions: string[];
}

/** No source offers what was asked for. */
export class Unavailable extends MissingFailure {}

export function parsePolicy(output: string): Map<string, Offer> {
  const offers = new Map<string, Offer>();
  for (const block of output.split(/^(?=\S)/m)) {
    const label = /^(\S+):$/m.exec(block)?.[1];
    const candidate = /^ {2}Candidate: ([^(\s]+)/m.exec(block)?.[1];
    const versions = [...block.matchAll(/^ (?:\*\*\*| {3}) (\S+) -?\d+/gm)].map(
      (match) => match[1] ?? '',
    );
    if (label !== undefined) offers.set(label, { candidate, versions });
  }
  return offers;
}

async function askCache(apt: AptGet, args: string[]): Promise<string> {
  const result = await apt.task.probe(['apt-cache', ...apt.releaseFlags, ...args]);
  if (result.rc !== 0) throw probeFailure('Could not read the package lists', result);
  return result.stdout;
}

export async function findOffers(apt: AptGet, requests: Request[]): Promise<Map<string, Offer>> {
  if (requests.length === 0) return new Map();
  return parsePolicy(await askCache(apt, ['policy', ...requests.map(({ label }) => label)]));
}

/** Replaces each name that has a wildcard with the packages that it matches. */
export async function expandWildcards(apt: AptGet, requests: Request[]): Promise<Request[]> {
  if (!requests.some(({ label }) => hasWildcard(label))) return requests;
  const names = (await askCache(apt, ['pkgnames'])).split('\n').filter(Boolean).sort();
  return requests.flatMap((request) => {
    if (!hasWildcard(request.label)) return [request];
    const [pattern = '', architecture] = request.label.split(':');
    const matches = names.filter((name) => matchesGlob(name, pattern));
    if (matches.length === 0)
      throw new Unavailable(`No package(s) matching '${request.label}' available`);
    return matches.map((name) =>
      narrowed(request, architecture === undefined ? name : `${name}:${architecture}`),
    );
  });
}
