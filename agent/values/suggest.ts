import { distance } from 'fastest-levenshtein';

/** "Did you mean 'x'?" for the known name nearest to a wrong one, if any is near. */
export function suggest(wrong: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(wrong.length / 3));
  for (const name of known) {
    const apart = distance(wrong.toLowerCase(), name.toLowerCase());
    if (apart <= limit && apart < wrong.length && name !== wrong) {
      best = name;
      limit = apart - 1;
    }
  }
  return best === undefined ? undefined : `Did you mean '${best}'?`;
}
