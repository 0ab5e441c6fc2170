import { asAnsibleVersion, versionAcross } from '../values/behaviours.ts';
import { KedgeError } from '../values/errors.ts';
import { repr } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { OMIT } from './omit.ts';
import type { SiteServices } from './scope.ts';

export interface Subject {
  /** Such as "The template {{ port }}". */
  describe(): string;
  site: SiteServices;
}

let isTrying = false;
let effects = 0;
let spoiltVariables = 0;

/** Call before a lookup that must not run twice for one template, such as `pipe`. */
export function noteEffect(): void {
  effects++;
}

/** Call where one undefined part makes a whole list or dict undefined. A `default` then hides a real fault. */
export function noteSpoiltVariable(): void {
  spoiltVariables++;
}

/** An expression without its strings, which may be secrets: a warning is shown even under `no_log`. */
export function withoutStrings(expression: string): string {
  return expression.replace(/'[^']*'|"[^"]*"/g, "'...'");
}

/** The same for a template, of which only the tags are kept. */
export function tagsOf(template: string): string {
  return (template.match(/\{\{.*?\}\}|\{%.*?%\}/gs) ?? []).map(withoutStrings).join(' ');
}

/** Earlier releases print `omit` as a placeholder, which nobody wants in a file. */
function holdsPlaceholder(value: Value): boolean {
  return repr(value).replaceAll(`'${OMIT}'`, '').includes(OMIT);
}

function borrow<Result extends Value>(work: () => Result, subject: Subject): Result | undefined {
  const version = versionAcross('nativeValues');
  const spoiltBefore = spoiltVariables;
  let result: Result;
  try {
    result = asAnsibleVersion(version, work);
  } catch {
    return undefined;
  }
  if (spoiltVariables !== spoiltBefore || holdsPlaceholder(result)) return undefined;
  subject.site.warn(
    `${subject.describe()} is an error in this run's version of Ansible, so it is read as ${version} reads it.`,
  );
  return result;
}

/**
 * What only gives an error in this run's version is accepted where the other side of 2.19 has a result for it.
 * @param other the same work, with nothing kept from the first try
 */
export function orAsOtherVersion<Result extends Value>(
  own: () => Result,
  other: () => Result,
  subject: Subject,
): Result {
  if (isTrying) return own();
  const effectsBefore = effects;
  isTrying = true;
  try {
    return own();
  } catch (error) {
    const result =
      error instanceof KedgeError && effects === effectsBefore ? borrow(other, subject) : undefined;
    if (result === undefined) throw error;
    return result;
  } finally {
    isTrying = false;
  }
}
