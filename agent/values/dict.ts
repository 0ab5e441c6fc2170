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
  /** Entries whose very keys are yet to be found, by the prefix that those share. */
  private families: Map<string, () => Dict> | undefined;

  constructor(entries?: Iterable<readonly [Value, Value]>) {
    if (entries) for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    if (this.families) this.findFamilies();
    return this.slots.size;
  }

  has(key: Value): boolean {
    return this.slots.has(typeof key === 'string' && !this.families ? key : this.slotFor(key));
  }

  get(key: Value): Value | undefined {
    const slot = typeof key === 'string' && !this.families ? key : this.slotFor(key);
    const stored = this.slots.get(slot);
    if (typeof stored !== 'object' || !(stored instanceof Deferred)) return stored;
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

  /**
   * Adds entries that are found when a key with their prefix is first used, or the dict is listed.
   */
  deferFamily(prefix: string, find: () => Dict): this {
    let found: Dict | undefined;
    (this.families ??= new Map()).set(prefix, () => (found ??= find()));
    return this;
  }

  delete(key: Value): boolean {
    const slot = this.slotFor(key);
    this.otherKeys?.delete(slot);
    return this.slots.delete(slot);
  }

  keys(): Value[] {
    if (this.families) this.findFamilies();
    return this.knownKeys();
  }

  values(): Value[] {
    return this.keys().map((key) => this.get(key) ?? null);
  }

  /** The values that need no working out. */
  readyValues(): Value[] {
    return [...this.slots.values()].filter((value): value is Value => !(value instanceof Deferred));
  }

  entries(): [Value, Value][] {
    return this.keys().map((key) => [key, this.get(key) ?? null]);
  }

  [Symbol.iterator](): Iterator<[Value, Value]> {
    return this.entries()[Symbol.iterator]();
  }

  /** Takes over another dict's entries. Deferred values stay deferred. */
  update(other: Dict): this {
    for (const key of other.families ? other.knownKeys() : other.keys()) {
      const stored = other.slots.get(slotOf(key)) ?? null;
      this.store(
        key,
        stored instanceof Deferred ? new Deferred(() => other.get(key) ?? null) : stored,
      );
    }
    other.families?.forEach((find, prefix) => this.deferFamily(prefix, find));
    return this;
  }

  /** A copy under other keys, in which all is deferred. A family keeps its keys. */
  renamed(rename: (key: Value) => Value): Dict {
    const copy = new Dict();
    for (const key of this.knownKeys()) copy.defer(rename(key), () => this.get(key) ?? null);
    this.families?.forEach((find, prefix) => copy.deferFamily(prefix, find));
    return copy;
  }

  copy(): Dict {
    return new Dict().update(this);
  }

  private knownKeys(): Value[] {
    const { otherKeys } = this;
    const slots = [...this.slots.keys()] as Value[];
    return otherKeys ? slots.map((slot) => otherKeys.get(slot) ?? slot) : slots;
  }

  private slotFor(key: Value): unknown {
    if (typeof key !== 'string') return slotOf(key);
    if (this.families) this.findFamilies(key);
    return key;
  }

  /** Takes in the family that a key would belong to, or else all. */
  private findFamilies(key?: string): void {
    this.families?.forEach((find, prefix, families) => {
      if (key?.startsWith(prefix) === false) return;
      families.delete(prefix);
      this.update(find());
    });
  }

  private store(key: Value, value: Value | Deferred): this {
    const slot = typeof key === 'string' && !this.families ? key : this.slotFor(key);
    if (slot !== key && !this.slots.has(slot)) (this.otherKeys ??= new Map()).set(slot, key);
    this.slots.set(slot, value);
    return this;
  }
}
