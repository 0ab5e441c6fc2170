// Serves the `dig` lookup, which cannot wait on a promise.
import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { DnsAnswer, DnsJob } from '../../template/lookups/dig.ts';
import { errorCode, EXIT, messageOf } from '../../values/errors.ts';

const TIMEOUT_MS = 3000;

const absolute = (name: string): string => `${name}.`;

/** Each type of record in the notation of zone files. */
const READERS: Record<DnsJob['type'], (resolver: Resolver, name: string) => Promise<string[]>> = {
  A: (resolver, name) => resolver.resolve4(name),
  AAAA: (resolver, name) => resolver.resolve6(name),
  CAA: async (resolver, name) =>
    (await resolver.resolveCaa(name)).flatMap(({ critical, ...tags }) =>
      Object.entries(tags).map(([tag, value]) => `${critical} ${tag} "${value}"`),
    ),
  CNAME: async (resolver, name) => (await resolver.resolveCname(name)).map(absolute),
  MX: async (resolver, name) =>
    (await resolver.resolveMx(name)).map((mx) => `${mx.priority} ${absolute(mx.exchange)}`),
  NAPTR: async (resolver, name) =>
    (await resolver.resolveNaptr(name)).map(
      ({ order, preference, flags, service, regexp, replacement }) =>
        `${order} ${preference} "${flags}" "${service}" "${regexp}" ${absolute(replacement)}`,
    ),
  NS: async (resolver, name) => (await resolver.resolveNs(name)).map(absolute),
  PTR: async (resolver, name) =>
    (await (isIP(name) ? resolver.reverse(name) : resolver.resolvePtr(name))).map(absolute),
  async SOA(resolver, name) {
    const { nsname, hostmaster, serial, refresh, retry, expire, minttl } =
      await resolver.resolveSoa(name);
    return [
      [absolute(nsname), absolute(hostmaster), serial, refresh, retry, expire, minttl].join(' '),
    ];
  },
  SRV: async (resolver, name) =>
    (await resolver.resolveSrv(name)).map(
      (srv) => `${srv.priority} ${srv.weight} ${srv.port} ${absolute(srv.name)}`,
    ),
  TXT: async (resolver, name) =>
    (await resolver.resolveTxt(name)).map((parts) => parts.join('" "')),
};

async function answer({ name, type, servers, port }: DnsJob): Promise<DnsAnswer> {
  const resolver = new Resolver({ timeout: TIMEOUT_MS, tries: 2 });
  const found = await Promise.all(servers.map((server) => lookup(server))).catch(() => undefined);
  if (!found) return { code: `cannot find the server ${servers.join(', ')}` };
  if (found.length > 0)
    resolver.setServers(
      found.map(({ address, family }) =>
        family === 6 ? `[${address}]:${port}` : `${address}:${port}`,
      ),
    );
  try {
    return { records: await READERS[type](resolver, name) };
  } catch (error) {
    return { code: errorCode(error) ?? messageOf(error) };
  }
}

export default async function resolveName([job = '{}']: string[]): Promise<number> {
  process.stdout.write(JSON.stringify(await answer(JSON.parse(job) as DnsJob)));
  return EXIT.ok;
}
