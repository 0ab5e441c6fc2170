import { Dict } from '../values/dict.ts';
import { Unsafe, type Value } from '../values/value.ts';
import { RenderedDict } from './rendered-dict.ts';

/**
 * What a template gave, as the value of a variable. It is never rendered again, but need not come
 * from the host.
 */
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

/** A variable's tuples are lists by the time that it is read. */
export function withLists(value: Value): Value {
  if (Array.isArray(value)) return value.map(withLists);
  if (!(value instanceof Dict) || value instanceof RenderedDict) return value;
  return new Dict(value.entries().map(([key, item]) => [key, withLists(item)]));
}

interface Origin {
  readonly tainted: boolean;
  /** It is text that a template gave. */
  readonly isMadeText: boolean;
  readonly keptTexts: ReadonlySet<string>;
}

/** A rendered value as a variable, for the versions that render a variable again at each use. */
export function storedForm(value: Value, { tainted, isMadeText, keptTexts }: Origin): Value {
  const isContainer = Array.isArray(value) || value instanceof Dict;
  const texts = [...keptTexts].filter((text) => isContainer || text === value);
  if (texts.length > 0 || isMadeText) return new Stored(withLists(value), tainted, texts);
  return tainted ? new Unsafe(withLists(value)) : value;
}
