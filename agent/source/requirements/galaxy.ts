// The Galaxy API: version 1 for roles, and 3 or 2 for collections.
import { maskUrl, withoutCredentials } from '../../host/http/credentials.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { downloadArchive, getJson, NotFound } from './download.ts';
import { serversFor, type Connection } from './galaxy-servers.ts';
import { newestIn, newestTag, pinnedVersion } from './ranges.ts';
import type { Release, Requirement, Sources } from './requirement.ts';

interface Page<Item> {
  data?: Item[];
  results?: Item[];
  links?: { next?: string | null };
  next_link?: string | null;
  next?: string | null;
}

interface RoleRecord {
  id: number;
  github_user: string;
  github_repo: string;
  github_branch?: string;
  commit?: string;
  modified?: string;
}

interface CollectionRecord {
  download_url: string;
  artifact?: { sha256?: string };
}

const MOST_PAGES = 100;

function apiOf({ apis }: Connection, ...versions: string[]): string {
  const api = versions.map((version) => apis.get(version)).find(Boolean);
  if (api === undefined) throw new NotFound(`The server lacks the ${versions.join(' or ')} API`);
  return api;
}

async function allPages<Item>(first: string, server: Connection): Promise<Item[]> {
  const items: Item[] = [];
  let url: string | undefined = first;
  for (let pages = 0; url !== undefined && pages < MOST_PAGES; pages++) {
    const page: Page<Item> = await getJson(url, server);
    items.push(...(page.data ?? page.results ?? []));
    const next = page.links?.next ?? page.next_link ?? page.next;
    url = next ? new URL(next, url).href : undefined;
  }
  return items;
}

async function roleOn(
  server: Connection,
  { source, version: wanted }: Requirement,
): Promise<Release | undefined> {
  const [, owner, name = ''] = /^(.+)\.([^.]+)$/.exec(source) ?? [];
  if (owner === undefined)
    throw new KedgeError(`'${source}' is neither a URL nor a name such as owner.role`);
  const api = apiOf(server, 'v1');
  const query = new URLSearchParams({ owner__username: owner, name }).toString();
  const [role] = (await getJson<Page<RoleRecord>>(`${api}roles/?${query}`, server)).results ?? [];
  if (!role) return undefined;
  const tags = await allPages<{ name: string; download_url?: string }>(
    `${api}roles/${role.id}/versions/?page_size=50`,
    server,
  );
  const branch = role.github_branch || 'master';
  const version = wanted ?? newestTag(tags.map((tag) => tag.name)) ?? branch;
  const tag = tags.find((known) => known.name === version);
  // ansible-galaxy takes master for any role, whatever branch the server names.
  if (!tag && tags.length > 0 && version !== branch && version !== 'master') return undefined;
  const url =
    tag?.download_url ??
    `https://github.com/${role.github_user}/${role.github_repo}/archive/${version}.tar.gz`;
  return {
    identity: tag ? withoutCredentials(url) : `${url} ${role.commit ?? role.modified}`,
    isMoving: wanted === undefined || !tag,
    version,
    unpack: (folder) => downloadArchive(url, server, folder),
  };
}

async function collectionOn(
  server: Connection,
  { source, version: range = '*' }: Requirement,
): Promise<Release | undefined> {
  const versions = `${apiOf(server, 'v3', 'v2')}collections/${source.replace('.', '/')}/versions/`;
  const known = await allPages<{ version: string }>(`${versions}?limit=100`, server);
  const version = newestIn(
    known.map((entry) => entry.version),
    range,
    server.sources.takesPrereleases,
  );
  if (version === undefined) return undefined;
  return {
    identity: `${withoutCredentials(versions)}${version}`,
    isMoving: pinnedVersion(range) === undefined,
    version,
    async unpack(folder) {
      const record = await getJson<CollectionRecord>(
        `${versions}${encodeURIComponent(version)}/`,
        server,
      );
      await downloadArchive(
        new URL(record.download_url, versions).href,
        server,
        folder,
        record.artifact?.sha256,
      );
    },
  };
}

/**
 * A role or an exact version comes from the first server that has it. Of a range, the newest on any
 * server is taken.
 */
export async function findOnGalaxy(requirement: Requirement, sources: Sources): Promise<Release> {
  const { kind, source, version: range = '*' } = requirement;
  const servers = serversFor(requirement, sources);
  const releases: Release[] = [];
  const failures: string[] = [];
  for (const server of servers) {
    try {
      const release = await (kind === 'role' ? roleOn : collectionOn)(
        await server.connect(),
        requirement,
      );
      if (release) releases.push(release);
    } catch (error) {
      if (!(error instanceof NotFound)) failures.push(messageOf(error));
    }
    if (releases.length > 0 && (kind === 'role' || pinnedVersion(range) !== undefined)) break;
  }
  const versions = releases.map(({ version = '' }) => version);
  const newest =
    releases.length > 1 ? newestIn(versions, '*', sources.takesPrereleases) : versions[0];
  const release = releases.find(({ version }) => version === newest);
  if (release) {
    for (const failure of failures)
      sources.warn(`A Galaxy server is skipped for ${source}: ${failure}`);
    return { ...release, mayBeOld: failures.length > 0 };
  }
  if (failures.length > 0) throw new KedgeError([...new Set(failures)].join('; '));
  const what = range === '*' ? 'it' : `its version ${range}`;
  throw new KedgeError(
    `${what} was not found on ${servers.map(({ url }) => maskUrl(url)).join(' or ')}`,
  );
}
