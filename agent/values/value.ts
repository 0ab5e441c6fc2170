import { behaves } from './behaviours.ts';
import type { Dict } from './dict.ts';
import { UndefinedError } from './errors.ts';

/**
 * A Python value. A `number` is always an int, and a `bigint` an int past the safe range.
 * A Buffer is `bytes`, and an array is a list unless it is a Tuple.
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | Float
  | OctalInt
  | string
  | Buffer
  | Value[]
  | Dict
  | PyObject;

export class Float {
  constructor(readonly value: number) {}
}

/**
 * An int that was written as 0644. It acts as 420 everywhere, but a `mode` can tell it from the
 * digits "420".
 */
export class OctalInt {
  constructor(readonly value: number) {}
}

export class Tuple extends Array<Value> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }
}

export function tuple(items: Iterable<Value>): Tuple {
  const result = new Tuple();
  for (const item of items) result.push(item);
  return result;
}

/**
 * Any other Python object. Templates reach only what these methods give, never a JavaScript
 * property.
 */
export abstract class PyObject {
  abstract readonly typeName: string;
  repr(): string {
    return `<${this.typeName} object>`;
  }
  str(): string {
    return this.repr();
  }
  truthy(): boolean {
    return true;
  }
  equals(other: Value): boolean {
    return this === other;
  }
  /** Below, at or above zero; undefined where the two have no order. */
  compare?(other: Value): number | undefined;
  /** The result of an arithmetic operator; `reflected` where this object is on its right. */
  operate?(operator: string, other: Value, reflected: boolean): Value | undefined;
  attribute?(name: string): Value | undefined;
  item?(key: Value): Value | undefined;
  items?(): Iterable<Value>;
  call?(args: Value[], keywords: ReadonlyMap<string, Value>): Value;
  /** What stands for it in JSON and in task results. */
  simplify?(): Value;
}

export class Undefined extends PyObject {
  readonly typeName: string = 'AnsibleUndefined';
  /** @param reason such as "'port' is undefined" */
  constructor(readonly reason: string) {
    super();
  }
  fail(): never {
    throw new UndefinedError(this.reason);
  }
  override repr(): string {
    return behaves('undefinedPassesOn') ? this.fail() : `AnsibleUndefined(${this.origin()})`;
  }
  /** Jinja2's account of it, which shows where a list that holds it is made into text. */
  protected origin(): string {
    const quote = this.reason.includes("'") ? '"' : "'";
    return `hint=${quote}${this.reason}${quote}, obj=missing, name=None`;
  }
  override str(): string {
    return this.fail();
  }
  override truthy(): boolean {
    return this.fail();
  }
  override equals(): boolean {
    return this.fail();
  }
  override items(): Iterable<Value> {
    return this.fail();
  }
  override simplify(): Value {
    return this.fail();
  }
}

/**
 * Data that is never evaluated: `!unsafe`, facts, registered results and all that was made from
 * them. It occurs only in unrendered data. Rendering unwraps it, and marks what was rendered as
 * tainted.
 */
export class Unsafe extends PyObject {
  readonly typeName = 'AnsibleUnsafe';
  constructor(readonly value: Value) {
    super();
  }
  override simplify(): Value {
    return this.value;
  }
}

/**
 * A `!vault` value. It occurs only in unrendered data, and is decrypted when it is first rendered.
 */
export class Vaulted extends PyObject {
  readonly typeName = 'AnsibleVaultEncryptedUnicode';
  constructor(readonly ciphertext: string) {
    super();
  }
}

export function isInt(value: Value | undefined): value is number | bigint | OctalInt {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof OctalInt;
}

/** The magnitude of a bool, an int or a float; undefined for any other value. */
export function numeric(value: Value | undefined): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value === 'boolean') return Number(value);
  return value instanceof Float || value instanceof OctalInt ? value.value : undefined;
}

/** An int in its one valid form. */
export function int(value: bigint): number | bigint {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}
