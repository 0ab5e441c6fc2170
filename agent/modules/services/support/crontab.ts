// Edits to the lines of a crontab. A job is known by the comment above it, and a variable by its name.
import { ModuleFailure } from '../../kit/failure.ts';

const MARK = '#Ansible: ';

export function jobNames(lines: readonly string[]): string[] {
  return lines.filter((line) => line.startsWith(MARK)).map((line) => line.slice(MARK.length));
}

export function variableNames(lines: readonly string[]): string[] {
  return lines.flatMap((line) => /^([^\s#=]+)=/.exec(line)?.[1] ?? []);
}

/** The lines with this job under its name, or with no job of that name. */
export function withJob(lines: readonly string[], name: string, job: string | undefined): string[] {
  const heading = MARK + name;
  const entry = job === undefined ? [] : [heading, job];
  const first = lines.indexOf(heading);
  if (first >= 0) {
    // Where someone deleted the job and left its name, the next line is not this task's to replace.
    const isOwnJob = (line: string, at: number): boolean => lines[at - 1] === heading && /^\s*#?\s*[\d*@~]/.test(line);
    return lines.flatMap((line, at) => (at === first ? entry : line === heading || isOwnJob(line, at) ? [] : line));
  }
  // The same job, written by hand or under an empty name, is adopted.
  const twin = lines.findIndex((line, at) => line === job && !/^#Ansible: ./.test(lines[at - 1] ?? ''));
  if (twin < 0) return [...lines, ...entry];
  return lines[twin - 1] === MARK ? lines.toSpliced(twin - 1, 2, ...entry) : lines.toSpliced(twin, 1, ...entry);
}

export interface Place {
  insertafter?: string;
  insertbefore?: string;
}

/** The lines with this declaration, or with none of that name. A new one goes on top, unless it has a place. */
export function withVariable(
  lines: readonly string[],
  name: string,
  value: string | undefined,
  place: Place,
): string[] {
  const declares = (line: string, variable: string): boolean => line.startsWith(`${variable}=`);
  if (value === undefined) return lines.filter((line) => !declares(line, name));
  const declaration = `${name}="${value}"`;
  if (lines.some((line) => declares(line, name)))
    return lines.map((line) => (declares(line, name) ? declaration : line));
  const neighbour = place.insertafter ?? place.insertbefore;
  const at = neighbour === undefined ? 0 : lines.findIndex((line) => declares(line, neighbour));
  if (at < 0) throw new ModuleFailure(`Variable named '${neighbour}' not found.`);
  return lines.toSpliced(place.insertafter === undefined ? at : at + 1, 0, declaration);
}
