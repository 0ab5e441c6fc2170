/** A key's new value. Undefined where the key is gone. */
export interface Edit<Item> {
  key: string;
  item: Item | undefined;
}

/** A map that can say what has changed in it, so that another process can keep in step. */
export class Table<Item> {
  private readonly items = new Map<string, Item>();
  private readonly editedKeys: string[] = [];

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
    this.editedKeys.push(key);
    if (item === undefined) this.items.delete(key);
    else this.items.set(key, item);
  }

  /** Stands for the present state, for `editsSince`. */
  mark(): number {
    return this.editedKeys.length;
  }

  editsSince(mark: number): Edit<Item>[] {
    const keys = new Set(this.editedKeys.slice(mark));
    return Array.from(keys, (key) => ({ key, item: this.items.get(key) }));
  }

  apply(edits: readonly Edit<Item>[]): void {
    for (const { key, item } of edits) this.set(key, item);
  }
}
