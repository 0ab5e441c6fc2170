import { compare } from './compare.ts';
import { KedgeError } from './errors.ts';
import { Float, int, type Value } from './value.ts';

export type VersionScheme = 'loose' | 'strict' | 'semver' | 'pep440';

const STRICT = /^(\d+)\.(\d+)(?:\.(\d+))?(?:([ab])(\d+))?$/;
const SEMVER =
  /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(?:-([\w-]+(?:\.[\w-]+)*))?(?:\+[\w-]+(?:\.[\w-]+)*)?$/;
const PEP440 = new RegExp(
  String.raw`^v?(?:(\d+)!)?(\d+(?:\.\d+)*)(?:[-_.]?(alpha|a|beta|b|preview|pre|c|rc)[-_.]?(\d*))?` +
    String.raw`(?:-(\d+)|[-_.]?(?:post|rev|r)[-_.]?(\d*))?(?:[-_.]?dev[-_.]?(\d*))?(?:\+([a-z\d]+(?:[-_.][a-z\d]+)*))?$`,
);
const LAST = new Float(Infinity);

const number = (digits = '0'): Value => int(BigInt(digits));
const isDigits = (part: string): boolean => /^\d+$/.test(part);

function invalid(message: string): never {
  throw new KedgeError(message);
}

/** Each gives a list that orders as the version does. */
const KEYS: Record<VersionScheme, (version: string) => Value[]> = {
  loose(version) {
    const parts = version.split(/(\d+|[a-z]+|\.)/).filter((part) => part !== '' && part !== '.');
    return parts.map((part) => (isDigits(part) ? number(part) : part));
  },
  strict(version) {
    const [, major, minor, patch, stage, step] =
      STRICT.exec(version) ?? invalid(`invalid version number '${version}'`);
    return [number(major), number(minor), number(patch), stage ?? 'final', number(step)];
  },
  semver(version) {
    const [, major, minor, patch, early] =
      SEMVER.exec(version) ?? invalid(`invalid semantic version '${version}'`);
    const stage = early?.split('.').map((part) => (isDigits(part) ? [0, number(part)] : [1, part]));
    return [number(major), number(minor), number(patch), stage ?? [[LAST]]];
  },
  pep440(version) {
    const match =
      PEP440.exec(version.trim().toLowerCase()) ?? invalid(`Invalid version: '${version}'`);
    const [, epoch, release = '', stage, step, dashed, post = dashed, dev, local] = match;
    const devOnly = post === undefined && dev !== undefined;
    return [
      number(epoch),
      release
        .replace(/(?:\.0+)+$/, '')
        .split('.')
        .map((part) => number(part)),
      stage
        ? [/^[ab]/.test(stage) ? stage.charAt(0) : 'c', number(step)]
        : [devOnly ? '' : 'final'],
      post === undefined ? -1 : number(post),
      dev === undefined ? LAST : number(dev),
      local?.split(/[-_.]/).map((part) => (isDigits(part) ? [1, number(part)] : [0, part])) ?? [],
    ];
  },
};

/**
 * Below, at or above zero. As in Python, loose versions fail to compare where a number meets a
 * word.
 */
export function compareVersions(
  left: string,
  right: string,
  scheme: VersionScheme = 'loose',
): number {
  return compare(KEYS[scheme](left), KEYS[scheme](right));
}
