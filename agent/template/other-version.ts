import { asAnsibleVersion, versionAcross } from '../values/behaviours.ts';
import { KedgeError } from '../values/errors.ts';
import { repr } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { OMIT } from './omit.ts';
import type { SiteServices } from './scope.ts';

let isTrying = false;
let effects = 0;

/** Call before a lookup that must not run twice for one template, such as `pipe`. */
export function noteEffect(): void {
  effects++;
}

/** Earlier releases print `omit` as a placeholder, which nobody wants in a file. */
function holdsPlaceholder(value: Value): boolean {
  return repr(value).replaceAll(`'${OMIT}'`, '').includes(OMIT);
}

/**
 * What only gives an error in this run's version is accepted where the other side of 2.19 has a result for it.
 * @param other the same work, with nothing kept from the first try
 */
export function orAsOtherVersion<Result extends Value>(
  own: () => Result,
  other: () => Result,
  about: { subject: string; site: SiteServices },
): Result {
  if (isTrying) return own();
  const effectsBefore = effects;
  isTrying = true;
  try {
    return own();
  } catch (error) {
    if (!(error instanceof KedgeError) || effects !== effectsBefore) throw error;
    const version = versionAcross('nativeValues');
    let result: Result;
    try {
      result = asAnsibleVersion(version, other);
    } catch {
      throw error;
    }
    if (holdsPlaceholder(result)) throw error;
    about.site.warn(
      `${about.subject} is an error in this run's version of Ansible, so it is read as ${version} reads it.`,
    );
    return result;
  } finally {
    isTrying = false;
  }
}
