// Names of images: [registry/]path[:tag][@digest].
export const DOCKER_HUB = 'docker.io';

export interface ImageName {
  repository: string;
  /** A tag, or a digest such as "sha256:…". */
  version: string;
}

export function isImageId(text: string): boolean {
  return /^(sha256:)?[\da-f]{64}$/.test(text);
}

export function isDigest(version: string): boolean {
  return version.includes(':');
}

/** A digest wins over a tag beside it, and either over `tag`. */
export function parseImageName(text: string, tag = 'latest'): ImageName {
  const [, repository = text, own, digest] = /^(.*?)(?::([^:/@]+))?(?:@(.+))?$/s.exec(text) ?? [];
  return { repository, version: digest ?? own ?? (tag || 'latest') };
}

export function spell({ repository, version }: ImageName): string {
  return `${repository}${isDigest(version) ? '@' : ':'}${version}`;
}

/** Undefined where the name leaves it to the default. */
export function registryOf(repository: string): string | undefined {
  const first = /^([^/]+)\//.exec(repository)?.[1];
  if (first === undefined || !(/[.:]/.test(first) || first === 'localhost')) return undefined;
  return first === 'index.docker.io' ? DOCKER_HUB : first;
}

/** One spelling for all that Docker takes for the same name. */
export function canonicalName(text: string): string {
  return spell(parseImageName(text)).replace(
    /^((index\.)?docker\.io\/)?(library\/(?=[^/]+$))?/,
    '',
  );
}

const ARCHITECTURES: Record<string, string> = {
  x86_64: 'amd64',
  'x86-64': 'amd64',
  aarch64: 'arm64',
  i386: '386',
};

/** As images spell it, from the kernel's word too. */
export function canonicalArchitecture(name: string): string {
  return ARCHITECTURES[name] ?? name;
}
