// dpkg's list of diversions. Each has three lines: the path, where it is diverted to, and who holds
// it.

export const LOCAL = 'LOCAL';
const LOCAL_IN_FILE = ':';

export interface Diversion {
  path: string;
  divert: string;
  /** A package's name, or `LOCAL`. */
  holder: string;
}

export function parseDiversions(text: string): Diversion[] {
  return Array.from(
    text.matchAll(/([^\n]*)\n([^\n]*)\n([^\n]*)\n/g),
    ([, path = '', divert = '', holder = '']) => ({
      path,
      divert,
      holder: holder === LOCAL_IN_FILE ? LOCAL : holder,
    }),
  );
}

export function formatDiversions(diversions: readonly Diversion[]): string {
  const lines = diversions.flatMap(({ path, divert, holder }) => [
    path,
    divert,
    holder === LOCAL ? LOCAL_IN_FILE : holder,
  ]);
  return lines.map((line) => `${line}\n`).join('');
}

/** In dpkg-divert's words. */
export function describeDiversion({ path, divert, holder }: Diversion): string {
  if (holder === LOCAL) return `local diversion of ${path} to ${divert}`;
  return `diversion of ${path} to ${divert} by ${holder}`;
}
