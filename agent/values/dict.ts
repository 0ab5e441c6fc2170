import { KedgeError } from './errors.ts';
import { numeric, PyObject, Tuple, type Value } from './value.ts';

/** Keys that are equal in Python, such as 1, 1.0 and True, share a slot. */
function slotOf(key: Value): unknown {
  if (typeof key === 'string' || key === null) return key;
  const number = numeric(key);
  if (number !== undefined) return number;
  if (key instanceof Tuple) {
    const slots = key.map(slotOf).map((slot) => `${typeof slot}:${String(slot)}`);
    return `\0tuple${JSON.stringify(slots)}`;
  }
  if (Buffer.isBuffer(key)) return `\0bytes${key.toString('latin1')}`;
  if (key instanceof PyObject) return `\0object${key.str()}`;
  throw new KedgeError(`unhashable type: '${Array.isArray(key) ? 'list' : 'dict'}'`);
}

/** A value that is worked out when it is first read. */
export class Deferred {
  constructor(readonly compute: () => Value) {}
}

/** Python's dict: ordered, with any hashable key. */
export class Dict {
  private readonly slots = new Map<unknown, Value | Deferred>();
  private otherKeys: Map<unknown, Value> | undefined;

  constructor(entries?: Iterable<readonly [Value, Value]>) {
    if (entries) for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    return this.slots.size;
  }

  has(key: Value): boolean {
    return this.slots.has(slotOf(key));
  }

  get(key: Value): Value | undefined {
    const slot = slotOf(key);
    const stored = this.slots.get(slot);
    if (!(stored instanceof Deferred)) return stored;
    const value = stored.compute();
    this.slots.set(slot, value);
    return value;
  }

  set(key: Value, value: Value): this {
    return this.store(key, value);
  }

  /** Sets a value that costs something to find, such as a hardware fact. */
  defer(key: Value, compute: () => Value): this {
    return this.store(key, new Deferred(compute));
  }

  delete(key: Value): boolean {
    const slot = slotOf(key);
    this.otherKeys?.delete(slot);
    return this.slots.delete(slot);
  }

  keys(): Value[] {
    const { otherKeys } = this;
    const slots = [...this.slots.keys()] as Value[];
    return otherKeys ? slots.map((slot) => otherKeys.get(slot) ?? slot) : slots;
  }

  values(): Value[] {
    return this.keys().map((key) => this.get(key) ?? null);
  }

  entries(): [Value, Value][] {
    return this.keys().map((key) => [key, this.get(key) ?? null]);
  }

  [Symbol.iterator](): Iterator<[Value, Value]> {
    return this.entries()[Symbol.iterator]();
  }

  /** Takes over another dict's entries. Deferred values stay deferred. */
  update(other: Dict): this {
    for (const key of other.keys()) {
      const stored = other.slots.get(slotOf(key)) ?? null;
      this.store(key, stored instanceof Deferred ? new Deferred(() => other.get(key) ?? null) : stored);
    }
    return this;
  }

  copy(): Dict {
    return new Dict().update(this);
  }

  private store(key: Value, value: Value | Deferred): this {
    const slot = slotOf(key);
    if (slot !== key && !this.slots.has(slot)) (this.otherKeys ??= new Map()).set(slot, key);
    this.slots.set(slot, value);
    return this;
  }
}
