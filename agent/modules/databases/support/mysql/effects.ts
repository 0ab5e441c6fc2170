// Whether a playbook's own SQL has changed anything, as far as its text and the server's answer
// tell.
import type { Answer } from './queries.ts';

/**
 * The notes that a database, table, column, index, routine, trigger, event or account is there
 * already, or gone.
 */
const NOTHING_TO_DO = new Set([
  1007, 1008, 1050, 1051, 1054, 1060, 1061, 1091, 1304, 1305, 1359, 1360, 1537, 1973, 1974, 1975,
  1976, 3162, 3163, 4091, 4092,
]);
const QUOTED = /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|`[^`]*`/;
const COMMENT = /#.*|--\s.*|\/\*(?!M?!)[^]*?\*\//;
/** The server runs what stands between these marks. */
const VERSION_MARK = /\/\*M?!\d*|\*\//;
const NOISE = new RegExp(
  [QUOTED, COMMENT, VERSION_MARK].map(({ source }) => source).join('|'),
  'g',
);

const DEFINES = /^(CREATE|DROP|ALTER|RENAME|TRUNCATE)\b/i;
const WRITES_ROWS = /^(INSERT|REPLACE|UPDATE|DELETE)\b/i;
const IS_CONDITIONAL = /\bIF\s+(NOT\s+)?EXISTS\b/i;

/** Without comments, and without what stands in quotes or parentheses. */
function outlineOf(query: string): string[] {
  let text = query.replace(NOISE, ' ');
  while (/\([^()]*\)/.test(text)) text = text.replace(/\([^()]*\)/g, ' ');
  return text.split(';').flatMap((statement) => statement.trim() || []);
}

/** Each thing that it names with IF EXISTS or IF NOT EXISTS gets a note, if it is left alone. */
function hadNothingToDo(definition: string, { notes }: Answer): boolean {
  if (!IS_CONDITIONAL.test(definition)) return false;
  const namesSeveral = /^(ALTER|DROP|CREATE\s+(USER|ROLE))\b/i.test(definition);
  const named = namesSeveral ? definition.split(',').length : 1;
  return notes.filter((code) => NOTHING_TO_DO.has(code)).length >= named;
}

export function isChange(query: string, answer: Answer): boolean {
  const statements = outlineOf(query);
  const [first = ''] = statements;
  // SELECT ... INTO counts its row as affected.
  if (statements.length === 1 && /^SELECT\b/i.test(first)) return false;
  if (answer.affected > 0) return true;
  // With RETURNING, the rows stand in place of their count.
  if (WRITES_ROWS.test(first) && /\bRETURNING\b/i.test(first) && answer.rows.length > 0)
    return true;
  const definitions = statements.filter((statement) => DEFINES.test(statement));
  const [definition] = definitions;
  if (definition === undefined) return false;
  if (definitions.length > 1) return true;
  return !hadNothingToDo(definition, answer);
}
