// What stood in a secret's place is a secret too, even where no run on record has met it.
import { MASK } from '../values/secrets.ts';

/** A line of a hunk with its mark, as it is and with the known secrets masked. */
export interface DiffLine {
  written: string;
  shown: string;
}

/** What comes before the secret in an added line, without spaces or an opening quote. */
function leadOf({ written, shown }: DiffLine): string[] {
  if (!shown.startsWith('+') || shown === written || !shown.includes(MASK)) return [];
  return [shown.slice(1, shown.indexOf(MASK)).replace(/["']$/, '')];
}

/** Lines that changed together. */
function hideInChange(lines: readonly DiffLine[]): string[] {
  const leads = [...new Set(lines.flatMap(leadOf))];
  const removed = lines.filter(({ written }) => written.startsWith('-'));
  const follows = ({ written }: DiffLine, lead: string): boolean => written.startsWith(`-${lead}`);
  // Where the key has changed with the secret, any of the removed lines may have held the old one.
  const isPlaceUnknown =
    leads.some((lead) => !removed.some((line) => follows(line, lead))) &&
    removed.every(({ written, shown }) => shown === written);
  return lines.map((line) => {
    if (!line.written.startsWith('-')) return line.shown;
    const lead = leads.find((each) => follows(line, each));
    if (lead !== undefined) return `-${lead}${MASK}`;
    return isPlaceUnknown ? `-${MASK}` : line.shown;
  });
}

export function withoutReplacedSecrets(hunk: readonly DiffLine[]): string[] {
  const changes: DiffLine[][] = [[]];
  for (const line of hunk) {
    if (line.written.startsWith(' ')) changes.push([]);
    changes.at(-1)?.push(line);
  }
  return changes.flatMap(hideInChange);
}
