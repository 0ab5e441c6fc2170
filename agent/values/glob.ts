const PIECE = /\*+|\?|\[(!?)(\][^\]]*|(?<=!)[^\]]+|[^!\]][^\]]*)\]|[^]/gu;
const compiled = new Map<string, RegExp>();

const literal = (char: string): string => `\\u{${(char.codePointAt(0) ?? 0).toString(16)}}`;

function characterClass(members: string): string {
  return members.replace(/([^])-([^])|[^]/gu, (char, low?: string, high?: string) => {
    if (low === undefined || high === undefined) return literal(char);
    return low <= high ? `${literal(low)}-${literal(high)}` : '';
  });
}

function translate(pattern: string): RegExp {
  const runs = [''];
  for (const [piece, negated, members] of pattern.matchAll(PIECE)) {
    if (piece.startsWith('*')) runs.push('');
    else if (members !== undefined)
      runs[runs.length - 1] += `[${negated ? '^' : ''}${characterClass(members)}]`;
    else runs[runs.length - 1] += piece === '?' ? '.' : literal(piece);
  }
  // A run between two stars takes its first match and keeps it, so that many stars cannot take
  // exponential time.
  const parts = runs.map((run, index) => {
    if (index === 0) return run;
    return index === runs.length - 1 ? `.*${run}` : `(?=(.*?${run}))\\${index}`;
  });
  return new RegExp(`^${parts.join('')}$`, 'su');
}

/**
 * Python's `fnmatch`: `*`, `?`, `[abc]` and `[!abc]`. A star also matches slashes and a leading
 * dot.
 */
export function matchesGlob(name: string, pattern: string): boolean {
  if (!hasGlob(pattern)) return name === pattern;
  const regex = compiled.get(pattern) ?? translate(pattern);
  compiled.set(pattern, regex);
  return regex.test(name);
}

export function hasGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}
