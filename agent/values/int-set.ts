const SMALLEST_TABLE = 8;
const NEIGHBOURS = 9;
const REMOVED = Symbol('removed');

/**
 * A set of ints that lists them as CPython's does, which is by their places in its hash table. That
 * order is the same on every run, and the set filters of later releases write it into files.
 */
export class IntSet {
  private table = IntSet.emptyTable(SMALLEST_TABLE);
  /** The places that are taken, or were. */
  private filled = 0;
  private size = 0;

  constructor(members: readonly number[] = []) {
    for (const member of members) this.add(member);
  }

  private static emptyTable(places: number): (number | typeof REMOVED | undefined)[] {
    return Array.from({ length: places });
  }

  members(): number[] {
    return this.table.filter((entry) => typeof entry === 'number');
  }

  union(other: IntSet): IntSet {
    return new IntSet().merge(this).merge(other);
  }

  intersection(other: IntSet): IntSet {
    const smaller = other.size > this.size ? this : other;
    const larger = other.size > this.size ? other : this;
    return new IntSet(smaller.members().filter((member) => larger.has(member)));
  }

  difference(other: IntSet): IntSet {
    if (this.size >> 2 <= other.size)
      return new IntSet(this.members().filter((member) => !other.has(member)));
    const result = new IntSet().merge(this);
    for (const member of other.members()) result.remove(member);
    if (result.filled - result.size > (result.table.length - 1) >> 2)
      result.resize(result.size * 4);
    return result;
  }

  symmetricDifference(other: IntSet): IntSet {
    const result = new IntSet().merge(other);
    for (const member of this.members()) if (!result.remove(member)) result.add(member);
    return result;
  }

  /**
   * The places to try for a member: a run of neighbours, then a jump that mixes in more of its
   * hash.
   */
  private *placesFor(member: number): Generator<number, never> {
    const mask = this.table.length - 1;
    let hash = BigInt.asUintN(64, BigInt(member === -1 ? -2 : member));
    let place = Number(hash & BigInt(mask));
    for (;;) {
      const last = place + NEIGHBOURS <= mask ? place + NEIGHBOURS : place;
      for (let near = place; near <= last; near++) yield near;
      hash >>= 5n;
      place = Number((BigInt(place) * 5n + 1n + hash) & BigInt(mask));
    }
  }

  /** Where a member is, or else where it would go. */
  private find(member: number): number {
    const places = this.placesFor(member);
    let reusable: number | undefined;
    for (;;) {
      const place = places.next().value;
      if (this.table[place] === member) return place;
      if (this.table[place] === undefined) return reusable ?? place;
      if (this.table[place] === REMOVED) reusable = place;
    }
  }

  private has(member: number): boolean {
    return this.table[this.find(member)] === member;
  }

  private add(member: number): void {
    const place = this.find(member);
    if (this.table[place] === member) return;
    if (this.table[place] === undefined) this.filled++;
    this.table[place] = member;
    this.size++;
    if (this.isCrowded(0)) this.resize(this.size * (this.size > 50_000 ? 2 : 4));
  }

  remove(member: number): boolean {
    if (!this.has(member)) return false;
    this.table[this.find(member)] = REMOVED;
    this.size--;
    return true;
  }

  private merge(other: IntSet): this {
    if (other.size > 0 && this.isCrowded(other.size)) this.resize((this.size + other.size) * 2);
    if (this.filled === 0 && this.table.length === other.table.length) {
      this.table = [...other.table];
      this.filled = other.filled;
      this.size = other.size;
    } else for (const member of other.members()) this.add(member);
    return this;
  }

  private isCrowded(more: number): boolean {
    return (this.filled + more) * 5 >= (this.table.length - 1) * 3;
  }

  private resize(above: number): void {
    const members = this.members();
    let places = SMALLEST_TABLE;
    while (places <= above) places *= 2;
    this.table = IntSet.emptyTable(places);
    this.filled = this.size;
    for (const member of members) this.table[this.find(member)] = member;
  }
}
