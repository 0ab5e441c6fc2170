import { resolve } from 'node:path';
import { credentialsIn, decodePart, maskUrl } from '../../host/http/credentials.ts';
import { expandHome } from '../../host/paths.ts';
import { FetchError } from '../errors.ts';
import { UserConfig } from './user-config.ts';

export interface HostAddress {
  kind: 'ssh' | 'git';
  host: string;
  user?: string;
  port?: string;
  path: string;
}

/** Where a repository is. */
export type Address = { kind: 'local'; path: string } | { kind: 'http'; url: URL } | HostAddress;

const WITH_SCHEME = /^([a-z][\w+.-]*):\/\/(.*)$/is;
const AUTHORITY = /^(?:([^/]*)@)?(\[[^\]/]+\]|[^:/]+)(?::(\d*))?(\/.*)$/s;
const SCP_LIKE = /^(?:([^/:]*)@)?(\[[^\]/]+\]|[^:/]+):(.+)$/s;

function invalid(url: string, reason: string): FetchError {
  return new FetchError(`Cannot use the repository ${maskUrl(url)}: ${reason}`, {
    hint:
      'Name it as https://host/path, ssh://user@host/path, user@host:path, ' +
      'file:///path or a path.',
  });
}

function onHost(url: string, address: HostAddress): HostAddress {
  const { user = '', host, path } = address;
  // ssh would take such a part for an option, or pass it to a shell in a ProxyCommand.
  if (
    !/^\w[\w.:%-]*$|^\[[\w.:%]+\]$/.test(host) ||
    !/^(\w[\w.@+=-]*)?$/.test(user) ||
    /^-|\p{Cc}/u.test(path)
  ) {
    throw invalid(url, 'its user, host or path is not valid');
  }
  return { ...address, host: host.replace(/^\[|\]$/g, '') };
}

/** Reads a URL as git does, after this user's `insteadOf`. */
export function parseAddress(given: string): Address {
  const url = new UserConfig().rewrite(given);
  const [, scheme, rest = ''] = WITH_SCHEME.exec(url) ?? [];
  if (scheme === undefined) {
    if (/^\w+::/.test(url)) throw invalid(url, "git's remote helpers are not supported");
    const [, user, host, path = ''] = SCP_LIKE.exec(url) ?? [];
    if (host === undefined) return { kind: 'local', path: resolve(expandHome(url)) };
    return onHost(url, { kind: 'ssh', user, host, path });
  }
  if (/^file$/i.test(scheme))
    return { kind: 'local', path: resolve(decodePart(rest.replace(/^localhost\//, '/'))) };
  if (/^https?$/i.test(scheme)) {
    if (!URL.canParse(url))
      throw invalid(url, 'it is not a valid URL (in a password, write / as %2F and # as %23)');
    const parsed = new URL(url);
    if (parsed.password !== '') credentialsIn(parsed);
    return { kind: 'http', url: parsed };
  }
  if (!/^(ssh|git|git\+ssh|ssh\+git)$/i.test(scheme))
    throw invalid(url, `${scheme}:// is not supported`);
  const [, user, host, port, path = ''] = AUTHORITY.exec(rest) ?? [];
  if (host === undefined) throw invalid(url, 'it lacks a host or a path');
  const kind = scheme.toLowerCase() === 'git' ? 'git' : 'ssh';
  return onHost(url, {
    kind,
    user,
    host,
    port: port || undefined,
    path: decodePart(path).replace(/^\/~/, '~'),
  });
}

/** The URL that a submodule's "../other.git" stands for. */
export function resolveRelativeUrl(base: string, url: string): string {
  if (!/^\.\.?\//.test(url)) return url;
  let root = base.replace(/\/+$/, '');
  let separator = '/';
  const parts = url.split('/');
  while (parts[0] === '.' || parts[0] === '..') {
    if (parts.shift() === '.') continue;
    const cut = root.includes('/') ? root.lastIndexOf('/') : root.lastIndexOf(':');
    separator = root[cut] ?? '/';
    root = root.slice(0, Math.max(cut, 0));
  }
  return root + separator + parts.join('/');
}
