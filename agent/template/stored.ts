import { Unsafe, type Value } from '../values/value.ts';

/** What a template gave, as the value of a variable. It is never rendered again, but need not come from the host. */
export class Stored extends Unsafe {
  /** @param keptTexts the strings in it that are never read back as data */
  constructor(
    value: Value,
    readonly tainted: boolean,
    readonly keptTexts: readonly string[],
  ) {
    super(value);
  }
}

export function comesFromHost(raw: Value | undefined): boolean {
  return raw instanceof Stored ? raw.tainted : raw instanceof Unsafe;
}
