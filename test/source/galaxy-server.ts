// A stand-in for a Galaxy server: the v1 API for roles and the v3 API for collections, one version a page.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { scratch } from '../support/kedge.ts';
import { serve } from './support.ts';

const sha256 = (content: string | Buffer) => createHash('sha256').update(content).digest('hex');

export function tarball(files: Record<string, string>, ...flags: string[]) {
  return execFileSync('tar', ['-cz', ...flags, ...Object.keys(files)], {
    cwd: scratch(files),
    stdio: 'pipe',
  });
}

/** A role that writes its text to a file of this name. */
export function roleFiles(name: string, text: string, dependencies: unknown[] = [], folder = '') {
  return {
    [`${folder}meta/main.yml`]: JSON.stringify({ dependencies }),
    [`${folder}tasks/main.yml`]: JSON.stringify([
      { copy: { dest: `{{ out }}/${name}`, content: text } },
    ]),
  };
}

function collectionTarball(fullName: string, version: string, dependencies: object) {
  const [namespace, name] = fullName.split('.');
  const files = roleFiles(fullName, version, [], 'roles/main/');
  const entry = (path: string, text: string) => ({
    name: path,
    ftype: 'file',
    chksum_type: 'sha256',
    chksum_sha256: sha256(text),
  });
  const list = JSON.stringify({
    files: Object.entries(files).map(([path, text]) => entry(path, text)),
    format: 1,
  });
  const manifest = {
    collection_info: { namespace, name, version, dependencies },
    file_manifest_file: entry('FILES.json', list),
    format: 1,
  };
  return tarball({ 'MANIFEST.json': JSON.stringify(manifest), 'FILES.json': list, ...files });
}

export async function serveGalaxy() {
  const releases: { name: string; version: string; dependencies?: object; digest: string }[] = [];
  const versionsOf = (name: string) => releases.filter((release) => release.name === name);
  const downloadUrl = ({ name, version }: (typeof releases)[0]) =>
    `${origin}/download/${name}-${version}.tar.gz`;

  function answer({ pathname: path, searchParams: query }: URL) {
    const offset = Number(query.get('offset'));
    const page = (name: string) => {
      const all = versionsOf(name);
      return {
        count: all.length,
        items: all.slice(offset, offset + 1),
        next: offset + 1 < all.length ? `${path}?offset=${offset + 1}` : null,
      };
    };
    if (path === '/api/') return { available_versions: { v1: 'v1/', v3: 'v3/' } };
    if (path === '/api/v1/roles/') {
      const id = releases.findIndex(
        ({ name }) => name === `${query.get('owner__username')}.${query.get('name')}`,
      );
      return {
        results:
          id < 0 ? [] : [{ id, github_user: 'owner', github_repo: 'role', github_branch: 'main' }],
      };
    }
    const [, id] = /^\/api\/v1\/roles\/(\d+)\/versions\/$/.exec(path) ?? [];
    if (id) {
      const { count, items, next } = page(releases[Number(id)].name);
      return {
        count,
        next,
        next_link: next,
        results: items.map((item) => ({ name: item.version, download_url: downloadUrl(item) })),
      };
    }
    const [, namespace, name, versions, version] =
      /^\/api\/v3\/collections\/(\w+)\/(\w+)\/(versions\/)?(?:(.+)\/)?$/.exec(path) ?? [];
    const { count, items, next } = page(`${namespace}.${name}`);
    if (count === 0) return undefined;
    if (!versions) return { namespace, name, updated_at: String(count) };
    if (!version)
      return {
        meta: { count },
        links: { next },
        data: items.map((item) => ({ version: item.version })),
      };
    const found = versionsOf(`${namespace}.${name}`).find((release) => release.version === version);
    const about = { href: path, namespace: { name: namespace }, collection: { name }, version };
    return (
      found && {
        ...about,
        download_url: downloadUrl(found),
        artifact: { sha256: found.digest },
        metadata: { dependencies: found.dependencies },
      }
    );
  }

  const { origin } = await serve(({ url, headers }, response) => {
    galaxy.requests.push(url);
    if (galaxy.isDown || (galaxy.authorization && headers.authorization !== galaxy.authorization)) {
      response.writeHead(galaxy.isDown ? 503 : 401).end();
      return;
    }
    const body = galaxy.files.get(url) ?? JSON.stringify(answer(new URL(url, origin)));
    response.writeHead(body === undefined ? 404 : 200).end(body);
  });
  const publish = (name: string, version: string, bytes: Buffer, dependencies?: object) => {
    galaxy.files.set(`/download/${name}-${version}.tar.gz`, bytes);
    releases.push({ name, version, dependencies, digest: sha256(bytes) });
  };
  const galaxy = {
    origin,
    requests: [] as string[],
    files: new Map<string, Buffer>(),
    isDown: false,
    authorization: '',
    publishRole: (name: string, version: string, dependencies: unknown[] = []) =>
      publish(name, version, tarball(roleFiles(name, version, dependencies, `role-${version}/`))),
    publishCollection: (name: string, version: string, dependencies = {}) =>
      publish(name, version, collectionTarball(name, version, dependencies), dependencies),
  };
  return galaxy;
}
