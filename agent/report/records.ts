import { readBytes } from '../host/files.ts';
import { parseOrSkip } from '../values/json-lines.ts';

/** A JSON file that kedge wrote. Undefined if it is missing, damaged or of another version. */
export function readRecord<Content>(path: string, version: number): Content | undefined {
  const bytes = readBytes(path);
  const record = (bytes && parseOrSkip(bytes.toString())) as
    | { version?: unknown }
    | null
    | undefined;
  return record?.version === version ? (record as Content) : undefined;
}
