import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, UndefinedError, type ErrorDetails } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import { step } from './budget.ts';

/** A variable, or a member of `owner`. */
interface Sought {
  name: Value;
  owner?: Value;
  hint?: () => string;
}

/**
 * An undefined value that can say more when it is used. Most never are, so the details are worked
 * out late.
 */
export class Missing extends Undefined {
  constructor(
    reason: string,
    readonly details: () => ErrorDetails,
    private readonly sought?: Sought,
  ) {
    super(reason);
  }
  protected override origin(): string {
    if (!this.sought) return super.origin();
    const { name, owner, hint } = this.sought;
    const object = owner === undefined ? 'missing' : repr(owner);
    return `hint=${repr(hint?.() ?? null)}, obj=${object}, name=${repr(name)}`;
  }
  override fail(): never {
    throw new UndefinedError(this.reason, this.details());
  }
}

/**
 * What `a if b` gives when `b` is false. Unlike other undefined values it is empty, false and
 * printable.
 */
export class Absent extends Undefined {
  override readonly typeName = 'Undefined';
  /** @param fallback what a `default` would have made of it, for where it would be an error */
  constructor(
    readonly line: number,
    readonly fallback: Value = '',
  ) {
    super(
      `the inline if-expression on line ${line} evaluated to false and no else section ` +
        'was defined.',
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

/** What has failed for another reason than an undefined value. Only using it is an error. */
export class Fault extends Undefined {
  constructor(readonly error: KedgeError) {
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

/** What a variable is, up to 2.18, when any part of it needs something undefined. */
export function undefinedVariable(name: string, raw: Value, error: UndefinedError): Missing {
  const { message, position } = error;
  const hint = [error.hint, `The variable '${name}' needs it.`].filter(Boolean).join(' ');
  const cause = behaves('undefinedSaysOnce') ? message : `${message}. ${message}`;
  const reason = typeof raw === 'string' ? `${raw}: ${message}` : message;
  return new Missing(reason, () => ({ hint, position }), {
    name,
    hint: () => `${str(raw)}: ${cause}`,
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

/**
 * Fails if a value is undefined, or holds one that is. An `Absent` one counts only if that is asked
 * for.
 */
export function requireDefined(value: Value, refusesAbsent = false): void {
  if (typeof value !== 'object') return;
  if (value instanceof Undefined && (refusesAbsent || !(value instanceof Absent))) value.fail();
  if (!Array.isArray(value) && !(value instanceof Dict)) return;
  const items = Array.isArray(value) ? value : value.values();
  // A list that holds another many times over is small to make, and endless to print.
  step(items.length);
  for (const item of items) requireDefined(item, refusesAbsent);
}

/** @param open the variables that are being rendered, outermost first */
export function recursionError(name: string, open: readonly string[]): KedgeError {
  const cycle = [...open.slice(open.indexOf(name)), name].join(' -> ');
  const advice = `Give one of the two '${name}' another name.`;
  return new KedgeError(`recursive loop detected in template string: ${cycle}`, {
    hint: `A variable cannot be defined by means of itself. ${advice}`,
  });
}
