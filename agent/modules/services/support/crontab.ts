// Edits to the lines of a crontab. A job is known by the comment above it, and a variable by its
// name.
import { ModuleFailure } from '../../kit/failure.ts';

const MARK = '#Ansible: ';

export function jobNames(lines: readonly string[]): string[] {
  return lines.filter((line) => line.startsWith(MARK)).map((line) => line.slice(MARK.length));
}

/** cron allows blanks before the name and around the sign, and quotes around the name. */
export function variableIn(line: string): string | undefined {
  return /^\s*(["']?)([^\s#="']+)\1\s*=/.exec(line)?.[2];
}

export function isVariableName(name: string): boolean {
  return variableIn(`${name}=`) === name;
}

export function variableNames(lines: readonly string[]): string[] {
  return lines.flatMap((line) => variableIn(line) ?? []);
}

/**
 * A job's line without the blanks that only align its columns. Those inside its command may matter.
 */
function plainJob(line: string, hasUser: boolean): string {
  const columns = (line.trimStart().startsWith('@') ? 1 : 5) + Number(hasUser);
  return line
    .trim()
    .replace(new RegExp(`^(\\S+\\s+){${columns}}`), (fields) => fields.replace(/\s+/g, ' '));
}

/** The lines with this job under its name, or with no job of that name. */
export function withJob(
  lines: readonly string[],
  name: string,
  job: string | undefined,
  hasUser = false,
): string[] {
  const heading = MARK + name;
  const entry = job === undefined ? [] : [heading, job];
  const isHeading = (line = ''): boolean => line.trim() === heading.trim();
  const first = lines.findIndex((line) => isHeading(line));
  if (first >= 0) {
    // Where someone deleted the job and left its name, the next line is not this task's to replace.
    const isOwnJob = (line: string, at: number): boolean =>
      isHeading(lines[at - 1]) && /^\s*#?\s*[\d*@~]/.test(line);
    return lines.flatMap((line, at) => {
      if (at === first) return entry;
      return isHeading(line) || isOwnJob(line, at) ? [] : line;
    });
  }
  if (job === undefined) return [...lines];
  // The same job, written by hand or under an empty name, is adopted.
  const isTwin = (line: string): boolean => plainJob(line, hasUser) === plainJob(job, hasUser);
  const twin = lines.findIndex(
    (line, at) => isTwin(line) && !/^\s*#Ansible: ./.test(lines[at - 1] ?? ''),
  );
  if (twin < 0) return [...lines, ...entry];
  return lines[twin - 1] === MARK
    ? lines.toSpliced(twin - 1, 2, ...entry)
    : lines.toSpliced(twin, 1, ...entry);
}

export interface Place {
  insertafter?: string;
  insertbefore?: string;
}

/**
 * The lines with this declaration, or with none of that name. A new one goes on top, unless it has
 * a place.
 */
export function withVariable(
  lines: readonly string[],
  name: string,
  value: string | undefined,
  place: Place,
): string[] {
  const declares = (line: string, variable: string): boolean => variableIn(line) === variable;
  if (value === undefined) return lines.filter((line) => !declares(line, name));
  const declaration = `${name}="${value}"`;
  if (lines.some((line) => declares(line, name)))
    return lines.map((line) => (declares(line, name) ? declaration : line));
  const neighbour = place.insertafter ?? place.insertbefore;
  const at = neighbour === undefined ? 0 : lines.findIndex((line) => declares(line, neighbour));
  if (at < 0) throw new ModuleFailure(`Variable named '${neighbour}' not found.`);
  return lines.toSpliced(place.insertafter === undefined ? at : at + 1, 0, declaration);
}
