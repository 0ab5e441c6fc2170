import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';

// /proc and /sys answer with all sorts of errors, and an unreadable file is only a fact that the
// host does not have.
export function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function exists(path: string): boolean {
  return existsSync(path);
}

/**
 * A small file's text without the white space around it. It asks first, since an exception costs
 * more than that.
 */
export function peek(path: string): string | undefined {
  return exists(path) ? attempt(() => readFileSync(path, 'utf8').trim()) : undefined;
}

export function peekLines(path: string): string[] {
  return (peek(path) ?? '').split('\n').filter(Boolean);
}

export function words(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

export function namesIn(folder: string): string[] {
  return (exists(folder) && attempt(() => readdirSync(folder).sort())) || [];
}

/** The last part of a link's target. */
export function linkName(path: string): string | undefined {
  return exists(path) ? attempt(() => basename(readlinkSync(path))) : undefined;
}

/** The NAME=value lines of a file such as os-release, without their quotes. */
export function parseAssignments(text: string): Record<string, string | undefined> {
  const values: Record<string, string> = {};
  for (const [, name = '', value = ''] of text.matchAll(/^[ \t]*(\w+)=(.*)/gm)) {
    values[name] = value
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2')
      .replace(/\\(["$`\\])/g, '$1');
  }
  return values;
}

/** The "name: value" lines of a program's output or of a file in /proc. */
export function parseLabelled(text: string): [string, string][] {
  return Array.from(text.matchAll(/^([^:\n]+):(.*)/gm), ([, name = '', value = '']) => [
    name.trim(),
    value.trim(),
  ]);
}
