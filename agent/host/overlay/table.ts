/** A key's new value. Undefined where the key is gone. */
export interface Edit<Item> {
  key: string;
  item: Item | undefined;
}

/** A map that can be brought in step with another, also in another process. Its items are never changed in place. */
export class Table<Item> {
  protected readonly items = new Map<string, Item>();

  get size(): number {
    return this.items.size;
  }

  get(key: string): Item | undefined {
    return this.items.get(key);
  }

  entries(): [string, Item][] {
    return [...this.items];
  }

  set(key: string, item: Item | undefined): void {
    if (item === undefined) this.items.delete(key);
    else this.items.set(key, item);
  }

  /** What makes the other table equal to this one. */
  editsSince(other: Table<Item>): Edit<Item>[] {
    const edits: Edit<Item>[] = [];
    for (const [key, item] of this.items) if (other.get(key) !== item) edits.push({ key, item });
    for (const key of other.items.keys()) if (!this.items.has(key)) edits.push({ key, item: undefined });
    return edits;
  }

  apply(edits: readonly Edit<Item>[]): void {
    for (const { key, item } of edits) this.set(key, item);
  }
}
