// What is only an error in the run's version is accepted where the other side of 2.19 has a result
// for it. The template is then run a second time, and only the tags that fail are read that way.
import { asAnsibleVersion, behaves, versionAcross } from '../values/behaviours.ts';
import { KedgeError, UndefinedError } from '../values/errors.ts';
import { LimitError } from '../values/limits.ts';
import { repr } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { OMIT } from './omit.ts';
import { finalize } from './runtime/finalize.ts';
import { undoingChanges } from './runtime/mutation.ts';
import { unroll } from './runtime/sequences.ts';
import { Fault, requireDefined } from './runtime/undefined.ts';
import type { Scope } from './scope.ts';

/** Which run of the outermost template this is. Templates inside it get no second one. */
let reading: 'none' | 'first' | 'second' = 'none';
let effects = 0;
let undefinedContainers = 0;

/** Errors that stood at the tag where they arose. */
const confirmed = new WeakSet<KedgeError>();

/** Call before a lookup that must not run twice for one template, such as `pipe`. */
export function noteEffect(): void {
  effects++;
}

/**
 * Call where one undefined part makes a whole list or dict undefined, as a `default` would hide.
 */
export function noteUndefinedContainer(): void {
  undefinedContainers++;
}

export function isSecondReading(): boolean {
  return reading === 'second';
}

/**
 * An expression without its strings, which may be secrets: a warning is shown under `no_log` too.
 */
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

function readingAs<Result>(which: typeof reading, work: () => Result): Result {
  const outer = reading;
  reading = which;
  try {
    return work();
  } finally {
    reading = outer;
  }
}

/** For work whose failure has a meaning of its own, such as "try the next file". */
export function inOwnVersionOnly<Result>(work: () => Result): Result {
  return readingAs('first', work);
}

/** The whole value that the other side gives, unless it needs or hides something undefined. */
export function asOtherSide(work: () => Value): Value | undefined {
  const undefinedBefore = undefinedContainers;
  // A change would be made to the other side's copy of a variable, and so be lost.
  let changesData = false;
  const read = (): Value => {
    const value = unroll(work());
    if (behaves('nativeValues')) return finalize(value);
    requireDefined(value);
    return value;
  };
  try {
    const value = asAnsibleVersion(versionAcross('nativeValues'), () =>
      undoingChanges(
        () => inOwnVersionOnly(read),
        () => (changesData = true),
      ),
    );
    return changesData || undefinedContainers !== undefinedBefore ? undefined : value;
  } catch (error) {
    if (error instanceof KedgeError) return undefined;
    throw error;
  }
}

/**
 * From 2.19, what is undefined stays an error, since earlier releases would print it as a word. And
 * an error in one part of a variable is no reason to read its other parts as they would.
 */
function isFinal(error: KedgeError): boolean {
  return behaves('nativeValues') && (error instanceof UndefinedError || confirmed.has(error));
}

/**
 * The value of one tag's expression in the second reading.
 * @param use fails for a value that the tag cannot use
 */
export function ownOrOtherValue(
  own: () => Value,
  other: () => Value,
  use: (value: Value) => unknown,
): Value {
  // The other side may call a macro that this side has defined.
  if (reading !== 'second') return own();
  const effectsBefore = effects;
  let value: Value | undefined;
  try {
    value = own();
    if (value instanceof Fault) value.fail();
    use(value);
    return value;
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const borrowed = effects === effectsBefore && !isFinal(error) ? asOtherSide(other) : undefined;
    if (borrowed !== undefined) return borrowed;
    confirmed.add(error);
    // Using it will fail, unless it becomes a variable that nothing looks into.
    if (value !== undefined) return value;
    throw error;
  }
}

/**
 * Does some rendering, and does it a second time if it fails where that would fail the host.
 * @param describe such as "The template {{ port }}"
 * @param work is told when to keep nothing from the first time
 */
export function withSecondReading<Result extends Value>(
  scope: Scope,
  describe: () => string,
  work: (isSecond: boolean) => Result,
): Result {
  if (reading !== 'none') return work(false);
  const effectsBefore = effects;
  reading = 'first';
  try {
    return work(false);
  } catch (error) {
    const mayRepeat = error instanceof KedgeError && !(error instanceof LimitError);
    if (!mayRepeat || effects !== effectsBefore || scope.handlesFailure?.()) throw error;
    const result = readAgain(work);
    if (result === undefined || holdsPlaceholder(result)) throw error;
    const version = versionAcross('nativeValues');
    scope.site.warn(
      `${describe()} is an error in this run's version of Ansible, ` +
        `so what fails is read as ${version} reads it.`,
    );
    return result;
  } finally {
    reading = 'none';
  }
}

function readAgain<Result>(work: (isSecond: boolean) => Result): Result | undefined {
  try {
    return readingAs('second', () => work(true));
  } catch (error) {
    if (error instanceof KedgeError) return undefined;
    throw error;
  }
}
