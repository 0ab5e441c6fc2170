// What this user's git configuration says about reaching servers. No repository's own configuration
// is read.
import { constants } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { mayAccess, readText, statOf } from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import { parseConfigEntries, type ConfigEntry } from '../git/config.ts';

const MOST_INCLUDES = 10;
const URL_PATTERN = /^(?:(\w+):\/\/)?(?:([^@/]*)@)?(\[[^\]]*\]|[^:/]*)(?::(\d+))?(.*)$/;
const DEFAULT_PORTS: Readonly<Record<string, string>> = { 'http:': '80', 'https:': '443' };

/** A file in git's folder under $XDG_CONFIG_HOME. */
export function xdgGitFile(name: string): string {
  return join(process.env.XDG_CONFIG_HOME || expandHome('~/.config'), 'git', name);
}

export function isTrue(value: string | undefined): boolean {
  return /^(1|true|yes|on)$/i.test(value ?? '');
}

function entriesOfFile(path: string, depth = 0): ConfigEntry[] {
  if (depth > MOST_INCLUDES || !statOf(path)?.isFile() || !mayAccess(path, constants.R_OK))
    return [];
  return parseConfigEntries(readText(path) ?? '').flatMap((entry) => {
    if (entry.section !== 'include' || entry.key !== 'path') return [entry];
    return entriesOfFile(resolve(dirname(path), expandHome(entry.value)), depth + 1);
  });
}

function entriesOfEnvironment(): ConfigEntry[] {
  const { env } = process;
  const entries: ConfigEntry[] = [];
  for (let at = 0; at < Number(env.GIT_CONFIG_COUNT); at++) {
    const [, section, subsection, key = ''] =
      /^([^.]+)\.(?:(.*)\.)?([^.]+)$/.exec(env[`GIT_CONFIG_KEY_${at}`] ?? '') ?? [];
    if (section === undefined) break;
    const value = env[`GIT_CONFIG_VALUE_${at}`] ?? '';
    entries.push({ section: section.toLowerCase(), subsection, key: key.toLowerCase(), value });
  }
  return entries;
}

function coversHost(pattern: string, host: string): boolean {
  const wanted = pattern.toLowerCase().split('.');
  const labels = host.split('.');
  return (
    wanted.length === labels.length &&
    wanted.every((label, at) => label === '*' || label === labels[at])
  );
}

/**
 * How closely the URL of a section such as [http "https://*.example.com/team"] fits. Undefined if
 * it does not.
 */
function matchScore(pattern: string | undefined, url: URL): number | undefined {
  if (pattern === undefined) return 0;
  const [, scheme, user, host = '', port, rest = ''] = URL_PATTERN.exec(pattern) ?? [];
  const path = rest.replace(/\/+$/, '');
  const usualPort = DEFAULT_PORTS[url.protocol];
  const fits =
    (scheme === undefined || `${scheme.toLowerCase()}:` === url.protocol) &&
    (user === undefined || user === url.username) &&
    coversHost(host, url.hostname) &&
    (port ?? usualPort) === (url.port || usualPort) &&
    `${url.pathname}/`.startsWith(`${path}/`);
  // As in git, the host counts most, then the path, then the user.
  return fits ? host.length * 1e6 + path.length * 2 + Number(user !== undefined) : undefined;
}

export class UserConfig {
  private readonly entries: ConfigEntry[];

  constructor() {
    const {
      GIT_CONFIG_NOSYSTEM: noSystem,
      GIT_CONFIG_SYSTEM: system,
      GIT_CONFIG_GLOBAL: global,
    } = process.env;
    const files = [
      ...(isTrue(noSystem) ? [] : [system ?? '/etc/gitconfig']),
      ...(global === undefined ? [xdgGitFile('config'), expandHome('~/.gitconfig')] : [global]),
    ];
    this.entries = [...files.flatMap((file) => entriesOfFile(file)), ...entriesOfEnvironment()];
  }

  /** A URL after `insteadOf`: the longest prefix that fits is replaced. */
  rewrite(url: string): string {
    const rules = this.named('url.insteadof').filter(({ value }) => url.startsWith(value));
    const [rule] = rules.sort((one, other) => other.value.length - one.value.length);
    return rule?.subsection === undefined ? url : rule.subsection + url.slice(rule.value.length);
  }

  /**
   * The value from the section that fits a URL best. `name` is in lower case, such as `http.proxy`.
   */
  get(name: string, url?: URL): string | undefined {
    const ranked = this.fitting(name, url).sort((one, other) => one.rank - other.rank);
    return ranked.at(-1)?.value;
  }

  /** All values of a key that may be repeated. An empty one drops those before it. */
  list(name: string, url: URL): string[] {
    const values = this.fitting(name, url).map(({ value }) => value);
    return values.slice(values.lastIndexOf('') + 1);
  }

  private named(name: string): ConfigEntry[] {
    return this.entries.filter(({ section, key }) => `${section}.${key}` === name);
  }

  private fitting(name: string, url: URL | undefined): { value: string; rank: number }[] {
    return this.named(name).flatMap(({ subsection, value }) => {
      if (!url) return subsection === undefined ? [{ value, rank: 0 }] : [];
      const rank = matchScore(subsection, url);
      return rank === undefined ? [] : [{ value, rank }];
    });
  }
}
