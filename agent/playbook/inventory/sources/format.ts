import type { Inventory } from '../inventory.ts';

/** One kind of inventory source. */
export interface SourceFormat {
  /** Whether a source looks like its kind, and is worth trying. */
  accepts(source: string, inventory: Inventory): boolean;
  /** Adds the source's hosts and groups, or throws a KedgeError. */
  read(source: string, inventory: Inventory): void;
}
