import { readBytes } from '../host/files.ts';

function parseOrSkip(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** A JSON file that kedge wrote. Undefined if it is missing, damaged or of another version. */
export function readRecord<Content>(path: string, version: number): Content | undefined {
  const bytes = readBytes(path);
  const record = (bytes && parseOrSkip(bytes.toString())) as
    | { version?: unknown }
    | null
    | undefined;
  return record?.version === version ? (record as Content) : undefined;
}

/** The objects in a text that has one a line. A line that a crash cut short is left out. */
export function parseJsonLines<Item>(text: string): Item[] {
  const items = text.split('\n').map((line) => line && parseOrSkip(line));
  return items.filter((item) => typeof item === 'object' && item !== null) as Item[];
}

export function toJsonLines(items: readonly object[]): string {
  return items.map((item) => `${JSON.stringify(item)}\n`).join('');
}
