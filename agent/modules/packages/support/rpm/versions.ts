/** A tilde comes before the end, a caret after it, then letters, and digits last. */
function rank(segment: string | undefined): number {
  if (segment === undefined) return 1;
  if (segment === '~' || segment === '^') return segment === '~' ? 0 : 2;
  return /^\d/.test(segment) ? 4 : 3;
}

/** -1, 0 or 1, as rpm orders two versions or two releases. */
export function compareRpmVersions(left: string, right: string): number {
  const [ours = [], theirs = []] = [left, right].map(
    (text) => text.match(/\d+|[a-z]+|[~^]/gi) ?? [],
  );
  for (let at = 0; at < Math.max(ours.length, theirs.length); at++) {
    const kind = rank(ours[at]) - rank(theirs[at]);
    if (kind !== 0) return Math.sign(kind);
    const [one = '', other = ''] = [ours[at], theirs[at]].map((part = '') =>
      /^\d/.test(part) ? BigInt(part) : part,
    );
    if (one !== other) return one < other ? -1 : 1;
  }
  return 0;
}
