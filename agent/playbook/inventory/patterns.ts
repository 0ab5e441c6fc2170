import { readBytes, statOf } from '../../host/files.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import { matchesGlob } from '../../values/glob.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { decodeSource } from '../../values/source-text.ts';
import { LOCALHOST_NAMES, parseAddress } from './addresses.ts';
import type { Fleet } from './fleet.ts';

const SUBSCRIPT = /^([^~].*)\[(?:(-?\d+)|(\d+)[:-](\d*))\]$/;

function readLimitFile(path: string): string[] {
  if (statOf(path)?.isDirectory())
    throw new KedgeError(`Limit starting with "@" must be a file, not a directory: ${path}`);
  const bytes = readBytes(path);
  if (!bytes) throw new KedgeError(`Unable to find limit file ${path}`);
  return decodeSource(bytes, path).split('\n');
}

/**
 * Commas part a pattern. Without any, colons and blanks do, except in brackets and IPv6 addresses.
 */
function splitOne(pattern: string): string[] {
  if (pattern.includes(',')) return pattern.split(',');
  if (!/[\s:]/.test(pattern) || parseAddress(pattern) || pattern.startsWith('@')) return [pattern];
  return pattern.match(/(?:[^\s:[\]]|\[[^\]]*\])+/g) ?? [];
}

export function splitPattern(pattern: string | readonly string[]): string[] {
  const parts = [pattern].flat().flatMap(splitOne);
  return parts
    .flatMap((part) => (part.trim().startsWith('@') ? readLimitFile(part.trim().slice(1)) : part))
    .map((part) => part.trim())
    .filter(Boolean);
}

function namesMatching(expression: string, names: ReadonlyMap<string, unknown>): string[] {
  if (!expression.startsWith('~')) {
    if (!/[*?[]/.test(expression)) return names.has(expression) ? [expression] : [];
    return [...names.keys()].filter((name) => matchesGlob(name, expression));
  }
  try {
    const regex = compileRegex(expression.slice(1));
    return [...names.keys()].filter((name) => regex.match(name));
  } catch (error) {
    throw new KedgeError(`Invalid host list pattern: ${expression}`, { hint: messageOf(error) });
  }
}

/** Finds the hosts that patterns stand for. */
export class PatternMatcher {
  constructor(
    private readonly fleet: Fleet,
    private readonly localhost: (spelling: string) => string,
  ) {}

  /**
   * All the plain parts together, narrowed by each that starts with & and less each that starts
   * with !.
   */
  match(parts: readonly string[]): string[] {
    const plain = parts.filter((part) => !/^[&!]/.test(part));
    const included = (plain.length > 0 ? plain : ['all']).flatMap((part) =>
      this.fleet.hosts.has(part) ? [part] : (this.matchPart(part) ?? []),
    );
    let hosts = [...new Set(included)];
    for (const part of parts.filter((each) => /^[&!]/.test(each))) {
      const named = new Set(this.matchPart(part.slice(1)));
      hosts = hosts.filter((host) => named.has(host) === part.startsWith('&'));
    }
    return hosts;
  }

  /** Undefined where the part names neither a host nor a group, however empty. */
  matchPart(part: string): string[] | undefined {
    const [, expression = part, index, first, last] = SUBSCRIPT.exec(part) ?? [];
    const hosts = this.enumerate(expression);
    if (!hosts?.length) return hosts;
    if (first !== undefined) return hosts.slice(Number(first), last ? Number(last) + 1 : undefined);
    if (index === undefined) return hosts;
    const host = hosts.at(Number(index));
    if (host === undefined)
      throw new KedgeError(`No hosts matched the subscripted pattern '${part}'`);
    return [host];
  }

  private enumerate(expression: string): string[] | undefined {
    const { fleet } = this;
    const groups = namesMatching(expression, fleet.groups);
    const direct =
      groups.length === 0 || /^~|[.?*[]/.test(expression)
        ? namesMatching(expression, fleet.hosts)
        : [];
    const hosts = [...groups.flatMap((name) => fleet.hostsOf(fleet.group(name))), ...direct];
    if (hosts.length === 0 && LOCALHOST_NAMES.includes(expression))
      return [this.localhost(expression)];
    return hosts.length === 0 && groups.length === 0 ? undefined : hosts;
  }
}
