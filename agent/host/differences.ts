import { decodeBytes } from '../values/text.ts';
import { isFileChange, type Change, type Difference } from './changes.ts';
import { readText } from './files.ts';

/** What `--diff` shows for a change that is about to be made. */
export function differenceOf(change: Change): Difference | undefined {
  if (!isFileChange(change)) return change.difference;
  if (change.kind !== 'write') return undefined;
  const { path, content } = change;
  const after = Buffer.isBuffer(content) ? decodeBytes(content) : (readText(content.from) ?? '');
  return { before: readText(path) ?? '', after, beforeHeader: path, afterHeader: path };
}
