// Edits to the lines of a crypttab: a name, a device, and perhaps a key file and options.
import { words } from '../../../facts/read.ts';

const NO_PASSWORD = 'none';

export interface CrypttabEntry {
  name: string;
  device?: string;
  password?: string;
  options: readonly string[];
}

export function splitOptions(text = ''): string[] {
  return text.split(',').filter(Boolean);
}

function keyOf(option: string): string {
  return option.replace(/=.*/, '');
}

export function withoutOptions(old: readonly string[], unwanted: readonly string[]): string[] {
  const keys = new Set(unwanted.map(keyOf));
  return old.filter((option) => !keys.has(keyOf(option)));
}

/** An option that is there already keeps its place. A key may come several times. */
export function withOptions(old: readonly string[], wanted: readonly string[]): string[] {
  const updated = old.flatMap((option) => {
    const successors = wanted.filter((other) => keyOf(other) === keyOf(option));
    return successors.length > 0 ? successors : option;
  });
  return [...new Set([...updated, ...wanted])];
}

export function isEntryOf(line: string, name: string): boolean {
  return words(line)[0] === name;
}

export function formatEntry({ name, device, password, options }: CrypttabEntry): string {
  const placeholder = options.length > 0 ? NO_PASSWORD : undefined;
  return [name, device, password ?? placeholder, options.join(',')].filter(Boolean).join(' ');
}

/** Equal for entries that mean the same. */
function meaningOf({ device, password = NO_PASSWORD, options }: CrypttabEntry): string {
  const keyFile = password === '-' ? NO_PASSWORD : password;
  return [device, keyFile, ...[...new Set(options)].sort()].join(' ');
}

/** A line that would mean the same stays as it is. Another keeps its comment. */
export function editEntry(line: string, edit: (entry: CrypttabEntry) => CrypttabEntry): string {
  const comment = /\s+#.*/.exec(line)?.[0] ?? '';
  const [name = '', device, password, options] = words(line.slice(0, line.length - comment.length));
  const old = { name, device, password, options: splitOptions(options) };
  const entry = edit(old);
  return meaningOf(entry) === meaningOf(old) ? line : formatEntry(entry) + comment;
}
