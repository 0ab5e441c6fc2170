import { resolve } from 'node:path';
import { findUser } from './accounts.ts';
import type { Environment } from './programs.ts';

const NORMAL_PATH = /^(?:\/(?!\.\.?(?:\/|$))[^/]+)+$/;

/** Node's `resolve`, which is slow until V8 has optimised it, for only the paths that need it. */
export function resolvePath(...parts: string[]): string {
  const path = parts.join('/');
  return parts[0] !== '' && NORMAL_PATH.test(path) ? path : resolve(...parts);
}

/** Replaces $NAME and ${NAME}. One that is not set stays as it is. */
export function expandVariables(text: string, env: Environment = process.env): string {
  if (!text.includes('$')) return text;
  return text.replace(/\$(?:(\w+)|\{([^}]*)\})/g, (whole, bare?: string, braced?: string) => {
    const value = env[bare ?? braced ?? ''];
    return typeof value === 'string' ? value : whole;
  });
}

/** Replaces a leading ~ or ~user. */
export function expandHome(path: string, env: Environment = process.env): string {
  const [prefix, name] = /^~([^/]*)/.exec(path) ?? [];
  if (prefix === undefined) return path;
  const home = name ? findUser(name)?.home : (env.HOME ?? findUser(process.getuid?.() ?? 0)?.home);
  return home === undefined ? path : home.replace(/\/+$/, '') + path.slice(prefix.length) || '/';
}

export function expandPath(path: string, env: Environment = process.env): string {
  return expandHome(expandVariables(path, env), env);
}
