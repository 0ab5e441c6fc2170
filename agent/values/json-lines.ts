export function parseOrSkip(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** The objects in a text that has one a line. A line that a crash cut short is left out. */
export function parseJsonLines<Item>(text: string): Item[] {
  const items = text.split('\n').map((line) => line && parseOrSkip(line));
  return items.filter((item) => typeof item === 'object' && item !== null) as Item[];
}

export function toJsonLines(items: readonly object[]): string {
  return items.map((item) => `${JSON.stringify(item)}\n`).join('');
}
