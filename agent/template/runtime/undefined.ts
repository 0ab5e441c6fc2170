import { Dict } from '../../values/dict.ts';
import { UndefinedError, type ErrorDetails, type KedgeError } from '../../values/errors.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { step } from './budget.ts';

/** An undefined value that can say more when it is used. Most never are, so the details are worked out late. */
export class Missing extends Undefined {
  constructor(
    reason: string,
    readonly details: () => ErrorDetails,
  ) {
    super(reason);
  }
  override fail(): never {
    throw new UndefinedError(this.reason, this.details());
  }
}

/** What `a if b` gives when `b` is false. Unlike other undefined values it is empty, false and printable. */
export class Absent extends Undefined {
  constructor(line: number) {
    super(
      `the inline if-expression on line ${line} evaluated to false and no else section was defined.`,
    );
  }
  override repr(): string {
    return 'Undefined';
  }
  override str(): string {
    return '';
  }
  override truthy(): boolean {
    return false;
  }
  override equals(other?: Value): boolean {
    return other instanceof Absent || (other instanceof Undefined && other.fail());
  }
  override items(): Value[] {
    return [];
  }
}

/** A variable whose template failed for another reason than an undefined value. Only using it is an error. */
export class Fault extends Undefined {
  constructor(private readonly error: KedgeError) {
    super(error.message);
  }
  override fail(): never {
    throw this.error;
  }
}

/** Whether a value is undefined in earnest, as an `Absent` one is not. */
export function isUndefined(value: Value): value is Undefined {
  return value instanceof Undefined && !(value instanceof Absent);
}

/** A variable's value. If that is undefined, its error will say that this variable needs it. */
export function neededBy(name: string, value: Value): Value {
  if (!(value instanceof Missing)) return value;
  return new Missing(value.reason, () => {
    const details = value.details();
    return {
      ...details,
      hint: [details.hint, `The variable '${name}' needs it.`].filter(Boolean).join(' '),
    };
  });
}

/** The result of some work, or the undefined value that it stopped at. */
export function orUndefined(work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    return new Missing(error.message, () => ({ hint: error.hint, position: error.position }));
  }
}

/** Fails if a value is undefined, or holds one that is. An `Absent` one counts only if that is asked for. */
export function requireDefined(value: Value, refusesAbsent = false): void {
  if (typeof value !== 'object') return;
  if (value instanceof Undefined && (refusesAbsent || !(value instanceof Absent))) value.fail();
  const items = Array.isArray(value) ? value : value instanceof Dict ? value.values() : [];
  // A list that holds another many times over is small to make, and endless to print.
  step(items.length);
  for (const item of items) requireDefined(item, refusesAbsent);
}
