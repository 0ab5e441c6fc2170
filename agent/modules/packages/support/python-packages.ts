import { listFolder, readText } from '../../../host/files.ts';
import { KedgeError } from '../../../values/errors.ts';
import { compareVersions } from '../../../values/version.ts';
import type { Installed } from './transaction.ts';

/** What a Python environment holds. */
export interface PythonEnvironment {
  versions: Installed;
  /** The lists of its files with their digests, which tell two builds of one version apart. */
  records(): string;
}

export function canonicalName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** Where a package is in several of the folders, the first counts, as for Python. */
export function readEnvironment(folders: readonly string[]): PythonEnvironment {
  const versions = new Map<string, string>();
  const paths: string[] = [];
  for (const folder of folders.filter((path) => !/\.(zip|egg)$/.test(path))) {
    for (const entry of listFolder(folder)) {
      const [, name, version = ''] =
        /^([^-]+)(?:-([^-]+?))?(?:-py.*)?\.(?:dist-info|egg-info|egg-link)$/.exec(entry) ?? [];
      if (name === undefined || versions.has(canonicalName(name))) continue;
      versions.set(canonicalName(name), version);
      if (entry.endsWith('.dist-info')) paths.push(`${folder}/${entry}/RECORD`);
    }
  }
  return { versions, records: () => paths.map((path) => readText(path)).join('\n') };
}

/** A list option splits "django>=3,<4" and "foo[a,b]" at their commas. This joins them again. */
export function rejoinRequirements(entries: readonly string[]): string[] {
  const requirements: string[] = [];
  for (const entry of entries.map((text) => text.trim()).filter(Boolean)) {
    const last = requirements.at(-1);
    if (last !== undefined && (/^[<>=!~]/.test(entry) || /\[[^\]]*$/.test(last)))
      requirements.splice(-1, 1, `${last},${entry}`);
    else requirements.push(entry);
  }
  return requirements;
}

/** Undefined for a path or a URL that does not say what it installs. */
export function nameOf(requirement: string): string | undefined {
  const name =
    /[#&]egg=([\w.-]+)/.exec(requirement)?.[1] ??
    /^(\w[\w.-]*)\s*(?:$|[[<>=!~;@(])/.exec(requirement)?.[1];
  return name === undefined || /\.(whl|zip|tar|t?gz)$/.test(name) ? undefined : canonicalName(name);
}

function meetsClause(version: string, clause: string): boolean {
  const [, operator = '', bound = ''] = /^\s*(==|!=|<=|>=|<|>|~=)\s*(\S+)\s*$/.exec(clause) ?? [];
  const within = (prefix: string): boolean => `${version}.`.startsWith(`${prefix}.`);
  if (bound.endsWith('.*')) return operator === '==' && within(bound.slice(0, -2));
  // Only pip knows how pre-releases and local versions stand to a range.
  if (operator === '' || (operator !== '==' && !/^[\d.]+$/.test(version))) return false;
  const order = compareVersions(version, bound, 'pep440');
  if (operator === '~=') return order >= 0 && within(bound.replace(/\.[^.]*$/, ''));
  return order === 0
    ? operator.endsWith('=') && operator !== '!='
    : operator === '!=' || operator[0] === (order < 0 ? '<' : '>');
}

/** True only where that is certain without asking pip: no extras, markers or addresses. */
export function isSatisfied(requirement: string, installed: Installed): boolean {
  const [, name = '', clauses = ''] = /^([\w.-]+)\s*([<>=!~][^;]*)?$/.exec(requirement) ?? [];
  const version = installed.get(canonicalName(name));
  try {
    return (
      version !== undefined &&
      (clauses === '' || clauses.split(',').every((clause) => meetsClause(version, clause)))
    );
  } catch (error) {
    if (error instanceof KedgeError) return false;
    throw error;
  }
}
