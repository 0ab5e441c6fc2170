import type { Difference } from '../../../host/changes.ts';
import { MASK } from '../../../values/secrets.ts';
import { ModuleFailure } from '../../kit/failure.ts';

/** SQL that holds a password comes with the text to show for it. */
export type Statement = string | { sql: string; shown: string };

export function withSecret(head: string, secret: string): Statement {
  return { sql: `${head} ${secret}`, shown: `${head} '${MASK}'` };
}

export function shownOf(statement: Statement): string {
  return typeof statement === 'string' ? statement : statement.shown;
}

export function scriptOf(statements: readonly Statement[]): string {
  return statements
    .map((statement) => `${typeof statement === 'string' ? statement : statement.sql};\n`)
    .join('');
}

export function differenceOf(statements: readonly Statement[]): Difference {
  return { before: '', after: scriptOf(statements.map(shownOf)) };
}

/** For the parts of SQL that cannot be quoted, such as a privilege's name. */
export function keyword(text: string, what: string): string {
  const words = text.trim().replace(/\s+/g, ' ').toUpperCase();
  if (!/^[A-Z_][A-Z_0-9 ]*$/.test(words))
    throw new ModuleFailure(`Invalid ${what} specified: ${text}`);
  return words;
}

/** A client would take a NUL for the end of its line, and read what follows as SQL. */
export function withoutNul(text: string): string {
  if (text.includes('\0'))
    throw new ModuleFailure('A name or a value must not hold a NUL character');
  return text;
}

/** Splits at each separator that is outside parentheses and quotes. */
export function splitOutside(text: string, separator: string): string[] {
  const piece = new RegExp(`(?:\\([^)]*\\)|\`[^\`]*\`|"[^"]*"|[^${separator}])+`, 'g');
  return (text.match(piece) ?? []).map((part) => part.trim()).filter(Boolean);
}
