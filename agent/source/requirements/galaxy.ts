// The Galaxy API: version 1 for roles, and 3 or 2 for collections.
import { basicAuthorization, maskUrl, withoutCredentials } from '../../host/http/credentials.ts';
import { parseBoolean } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { downloadArchive, getJson, NotFound, type Client } from './download.ts';
import { newestIn, newestTag, pinnedVersion } from './ranges.ts';
import type { Release, Requirement, Sources } from './requirement.ts';

interface Server extends Client {
  readonly url: string;
}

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

/** A server by its URL, or by the name of its [galaxy_server.NAME] section. */
function serverOf(name: string, sources: Sources): Server {
  const setting = (key: string): string | undefined =>
    process.env[`ANSIBLE_GALAXY_SERVER_${name}_${key}`.toUpperCase()] ??
    sources.config.entry(`galaxy_server.${name}`, key)?.text;
  const url = setting('url') ?? name;
  if (!/^https?:/.test(url) || !URL.canParse(url))
    throw new KedgeError(`The Galaxy server ${maskUrl(name)} has no URL`);
  if (setting('auth_url'))
    throw new KedgeError(`The Galaxy server ${name} has an auth_url, which kedge does not support`);
  const [token, user, password = ''] = [setting('token') ?? sources.token, setting('username'), setting('password')];
  rememberSecret([token ?? '', password]);
  const authorization = token ? `Token ${token}` : user && basicAuthorization({ user, password });
  const insecure = parseBoolean(setting('validate_certs')) === false || sources.config.bool('GALAXY_IGNORE_CERTS');
  return { sources, url: url.replace(/\/*$/, '/'), origin: new URL(url).origin, authorization, insecure };
}

function serversFor({ server }: Requirement, sources: Sources): Server[] {
  const listed = sources.config.list('GALAXY_SERVER_LIST').filter(Boolean);
  const wanted = server ?? sources.server;
  if (wanted === undefined && listed.length > 0) return listed.map((name) => serverOf(name, sources));
  const named = serverOf(wanted ?? sources.config.text('GALAXY_SERVER') ?? '', sources);
  return [listed.map((name) => serverOf(name, sources)).find(({ url }) => url === named.url) ?? named];
}

const roots = new WeakMap<Sources, Map<string, Promise<Map<string, string>>>>();

async function discover(server: Server): Promise<Map<string, string>> {
  for (const root of server.url.includes('/api/') ? [server.url] : [`${server.url}api/`, server.url]) {
    const answer = await unlessNotFound(getJson<{ available_versions?: Record<string, string> }>(root, server));
    const versions = Object.entries(answer?.available_versions ?? {});
    if (versions.length > 0) return new Map(versions.map(([name, path]) => [name, root + path.replace(/\/*$/, '/')]));
  }
  throw new KedgeError(`${maskUrl(server.url)} is not a Galaxy server`);
}

/** Where a server has one of these versions of the API. It is asked once a run, also if it does not answer. */
async function apiOf(server: Server, ...versions: string[]): Promise<string> {
  const known = roots.get(server.sources) ?? new Map<string, Promise<Map<string, string>>>();
  const asked = known.get(server.url) ?? discover(server);
  roots.set(server.sources, known.set(server.url, asked));
  const offered = await asked;
  const api = versions.map((version) => offered.get(version)).find(Boolean);
  if (api === undefined) throw new NotFound(`${maskUrl(server.url)} lacks the ${versions.join(' or ')} API`);
  return api;
}

function unlessNotFound<Result>(asked: Promise<Result>): Promise<Result | undefined> {
  return asked.catch((error: unknown) => (error instanceof NotFound ? undefined : Promise.reject(error as Error)));
}

async function allPages<Item>(first: string, server: Server): Promise<Item[]> {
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

async function roleOn(server: Server, { source, version: wanted }: Requirement): Promise<Release | undefined> {
  const [, owner, name = ''] = /^(.+)\.([^.]+)$/.exec(source) ?? [];
  if (owner === undefined) throw new KedgeError(`'${source}' is neither a URL nor a name such as owner.role`);
  const api = await apiOf(server, 'v1');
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
  if (!tag && tags.length > 0 && version !== branch) return undefined;
  const url =
    tag?.download_url ?? `https://github.com/${role.github_user}/${role.github_repo}/archive/${version}.tar.gz`;
  return {
    identity: tag ? withoutCredentials(url) : `${url} ${role.commit ?? role.modified}`,
    isMoving: wanted === undefined || !tag,
    version,
    unpack: (folder) => downloadArchive(url, server, folder),
  };
}

async function collectionOn(
  server: Server,
  { source, version: range = '*' }: Requirement,
): Promise<Release | undefined> {
  const versions = `${await apiOf(server, 'v3', 'v2')}collections/${source.replace('.', '/')}/versions/`;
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
      const record = await getJson<CollectionRecord>(`${versions}${encodeURIComponent(version)}/`, server);
      await downloadArchive(new URL(record.download_url, versions).href, server, folder, record.artifact?.sha256);
    },
  };
}

/** From the first server that has it. */
export async function findOnGalaxy(requirement: Requirement, sources: Sources): Promise<Release> {
  const servers = serversFor(requirement, sources);
  for (const server of servers) {
    const release = await unlessNotFound((requirement.kind === 'role' ? roleOn : collectionOn)(server, requirement));
    if (release) return release;
  }
  const { version = '*' } = requirement;
  const what = version === '*' ? 'it' : `its version ${version}`;
  throw new KedgeError(`${what} was not found on ${servers.map(({ url }) => maskUrl(url)).join(' or ')}`);
}
