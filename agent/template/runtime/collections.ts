import { equals } from '../../values/compare.ts';
import type { Dict } from '../../values/dict.ts';
import { checkLimit } from '../../values/limits.ts';
import { repr } from '../../values/repr.ts';
import { PySet } from '../../values/set.ts';
import { numeric, PyObject, tuple, type Value } from '../../values/value.ts';

export class Range extends PyObject {
  readonly typeName = 'range';
  readonly size: number;

  constructor(
    readonly start: number,
    readonly stop: number,
    readonly step: number,
  ) {
    super();
    this.size = Math.max(0, Math.ceil((stop - start) / step));
  }
  nth(index: number): number {
    return this.start + index * this.step;
  }
  has(item: Value): boolean {
    const index = (Number(numeric(item)) - this.start) / this.step;
    return Number.isInteger(index) && index >= 0 && index < this.size;
  }
  override items(): number[] {
    checkLimit('items', this.size);
    const items: number[] = [];
    for (let index = 0; index < this.size; index++) items.push(this.nth(index));
    return items;
  }
  override item(key: Value): Value | undefined {
    if (typeof key !== 'number' || key >= this.size || key < -this.size) return undefined;
    return this.nth(key < 0 ? key + this.size : key);
  }
  override attribute(name: string): Value | undefined {
    return name === 'start' || name === 'stop' || name === 'step' ? this[name] : undefined;
  }
  override truthy(): boolean {
    return this.size > 0;
  }
  override equals(other: Value): boolean {
    return (
      other instanceof Range &&
      other.size === this.size &&
      [0, -1].every((at) => other.item(at) === this.item(at))
    );
  }
  override repr(): string {
    return `range(${this.start}, ${this.stop}${this.step === 1 ? '' : `, ${this.step}`})`;
  }
  override simplify(): Value {
    return this.items();
  }
}

/** What a dict's `keys()`, `values()` and `items()` give. Keys and items act as sets. */
export class View extends PyObject {
  readonly typeName: string;

  constructor(
    private readonly dict: Dict,
    private readonly part: 'keys' | 'values' | 'items',
  ) {
    super();
    this.typeName = `dict_${part}`;
  }
  has(item: Value): boolean {
    return this.part === 'keys'
      ? this.dict.has(item)
      : this.items().some((member) => equals(member, item));
  }
  override items(): Value[] {
    return this.part === 'items' ? this.dict.entries().map(tuple) : this.dict[this.part]();
  }
  override truthy(): boolean {
    return this.dict.size > 0;
  }
  override equals(other: Value): boolean {
    if (this.part === 'values' || !(other instanceof View) || other.part === 'values')
      return this === other;
    return this.dict.size === other.dict.size && this.items().every((item) => other.has(item));
  }
  override operate(operator: string, other: Value, reflected: boolean): Value | undefined {
    const objectItems = other instanceof PyObject ? other.items?.() : undefined;
    const others = Array.isArray(other) ? other : objectItems;
    if (operator !== '-' || this.part === 'values' || !others) return undefined;
    const kept = reflected ? others : this.items();
    const removed = new PySet(reflected ? this.items() : others);
    return new PySet([...kept].filter((item) => !removed.has(item)));
  }
  override repr(): string {
    return `${this.typeName}(${repr(this.items())})`;
  }
  override simplify(): Value {
    return this.items();
  }
}
