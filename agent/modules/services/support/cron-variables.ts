// The variables of a crontab, as `cronvar` writes them: with no quotes but those in the value.
import { variableIn, type Place } from './crontab.ts';

/**
 * What cron makes of the text after the sign: it drops outer blanks, and then one pair of quotes.
 */
function valueIn(line: string): string {
  const text = line.slice(line.indexOf('=') + 1).trim();
  return /^(["'])(.*)\1$/.exec(text)?.[2] ?? text;
}

/**
 * A new variable goes on top, unless its neighbour is there. Each line that sets it gets the value.
 */
export function withValue(
  lines: readonly string[],
  name: string,
  value: string,
  { insertafter, insertbefore }: Place = {},
): string[] {
  // cron takes no empty value without quotes.
  const declaration = `${name}=${value.trim() === '' ? '""' : value}`;
  const isOwn = (line: string): boolean => variableIn(line) === name;
  const holdsValue = (line: string): boolean =>
    valueIn(line) === valueIn(declaration) && !/^[^=]*=\s*$/.test(line);
  if (lines.some(isOwn)) {
    return lines.map((line) => (isOwn(line) && !holdsValue(line) ? declaration : line));
  }
  const names = lines.map(variableIn);
  if (insertafter) return lines.toSpliced(names.lastIndexOf(insertafter) + 1, 0, declaration);
  const at = insertbefore ? names.indexOf(insertbefore) : 0;
  return lines.toSpliced(Math.max(at, 0), 0, declaration);
}
