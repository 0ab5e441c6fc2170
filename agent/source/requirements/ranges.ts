import { compareVersions } from '../../values/version.ts';

const SEMANTIC = /^\d+\.\d+\.\d+(-[\w.-]+)?(\+[\w.-]+)?$/;
const COMPARISONS: Record<string, (order: number) => boolean> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

function termsOf(range: string): { operator: string; bound: string }[] {
  const terms = range.split(',').map((term) => /^(==?|!=|[<>]=?|)\s*(.*)$/.exec(term.trim()) ?? []);
  return terms
    .map(([, operator = '', bound = '']) => ({
      operator: operator in COMPARISONS ? operator : '==',
      bound,
    }))
    .filter(({ bound }) => bound !== '*' && bound !== '');
}

function compare(one: string, other: string): number {
  const whole = (version: string): string =>
    /^\d+(\.\d+)?$/.test(version) ? whole(`${version}.0`) : version;
  const left = whole(one);
  const right = whole(other);
  return compareVersions(
    left,
    right,
    SEMANTIC.test(left) && SEMANTIC.test(right) ? 'semver' : 'loose',
  );
}

/** The one version that a range such as "1.2.0" or "==1.2.0" allows. */
export function pinnedVersion(range: string): string | undefined {
  return termsOf(range).find(({ operator }) => operator === '==')?.bound;
}

/** For ranges such as ">=1.0.0,<2.0.0,!=1.4.0" and "*". */
export function satisfies(version: string, range: string): boolean {
  return termsOf(range).every(({ operator, bound }) =>
    COMPARISONS[operator]?.(compare(version, bound)),
  );
}

function isFinal(version: string): boolean {
  return /^[^-]*(\+|$)/.test(version);
}

/** A pre-release counts only where it is asked for, or where there is no final release at all. */
export function newestIn(
  versions: readonly string[],
  range: string,
  takesPrereleases = false,
): string | undefined {
  const takesAny = takesPrereleases || !versions.some(isFinal);
  const counts = (version: string): boolean =>
    takesAny || isFinal(version) || version === pinnedVersion(range);
  return versions
    .filter((version) => counts(version) && satisfies(version, range))
    .sort(compare)
    .at(-1);
}

/** A role's versions are git tags, in any style. */
export function newestTag(tags: readonly string[]): string | undefined {
  const numbered = tags.filter((tag) => /^v?\d/.test(tag));
  const bare = (tag: string): string => tag.replace(/^v/, '');
  const naturally = (one: string, other: string): number =>
    SEMANTIC.test(one) && SEMANTIC.test(other)
      ? compare(one, other)
      : one.localeCompare(other, 'en', { numeric: true });
  return numbered.sort((one, other) => naturally(bare(one), bare(other))).at(-1);
}
