import { BlockList, isIP } from 'node:net';
import { KedgeError } from '../../values/errors.ts';
import type { Environment } from '../programs.ts';
import { maskUrl } from './credentials.ts';

/** A URL's host as a socket takes it: an IPv6 address has no brackets. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}

function inNetwork(address: string, network: string, bits: number): boolean {
  const version = isIP(address);
  if (version === 0 || version !== isIP(network) || !(bits <= (version === 4 ? 32 : 128)))
    return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(network, bits, family);
  return list.check(address, family);
}

function exempts(entry: string, url: URL): boolean {
  const host = hostOf(url);
  const [, network, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (network !== undefined) return inNetwork(host, network, Number(bits));
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port !== undefined && Number(port) !== portOf(url)) return false;
  const domain = name.replace(/^\*?\.|[[\]]/g, '');
  return name === '*' || host === domain || host.endsWith(`.${domain}`);
}

/** The proxy that http_proxy, https_proxy, all_proxy and no_proxy name for a URL. */
export function proxyFor(url: URL, env: Environment): URL | undefined {
  const setting = (name: string): string | undefined =>
    env[name] || env[name.toUpperCase()] || undefined;
  const proxy = setting(`${url.protocol.slice(0, -1)}_proxy`) ?? setting('all_proxy');
  if (proxy === undefined) return undefined;
  const entries = (setting('no_proxy') ?? '').toLowerCase().split(/[\s,]+/);
  if (entries.some((entry) => entry !== '' && exempts(entry, url))) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (!/^https?:/i.test(address) || !URL.canParse(address)) {
    throw new KedgeError(`Cannot use the proxy ${maskUrl(address)}`, {
      hint: 'Name an http:// or https:// proxy.',
    });
  }
  return new URL(address);
}
