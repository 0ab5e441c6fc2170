/** One token of SQL. A quote or a dollar quote that is never closed is a token of one character. */
const TOKEN =
  /\s+|--.*|[eE]'(?:[^'\\]|\\[^]|'')*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$)[^]*?\1|[\w\x80-\uffff][\w$\x80-\uffff]*|[^]/y;

export interface SqlStatement {
  /** Its first word, in capitals. */
  verb: string;
  /** Without its comments. */
  text: string;
  /**
   * Its quotes and parentheses are closed, and it has nothing that psql would take for a command.
   */
  isPlain: boolean;
}

/** Comments nest. */
function endOfComment(sql: string, start: number): number {
  const mark = /\/\*|\*\//g;
  mark.lastIndex = start;
  let depth = 0;
  for (let found = mark.exec(sql); found; found = mark.exec(sql)) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return mark.lastIndex;
  }
  return sql.length;
}

function* tokensOf(sql: string): Generator<string> {
  for (let at = 0; at < sql.length;) {
    TOKEN.lastIndex = at;
    const token = sql.startsWith('/*', at)
      ? sql.slice(at, endOfComment(sql, at))
      : (TOKEN.exec(sql)?.[0] ?? ' ');
    at += token.length;
    yield /^(--|\/\*)/.test(token) ? ' ' : token;
  }
}

function statementOf(tokens: readonly string[], depth: number): SqlStatement {
  const text = tokens.join('').trim();
  return {
    verb: /^[\s(]*(\w+)/.exec(text)?.[1]?.toUpperCase() ?? '',
    text,
    isPlain: depth === 0 && !tokens.some((token) => ["'", '"', '$', '\\'].includes(token)),
  };
}

/** Only to tell what a text does: the server gets it whole. */
export function splitStatements(sql: string): SqlStatement[] {
  const statements: SqlStatement[] = [];
  let tokens: string[] = [];
  let depth = 0;
  for (const token of tokensOf(sql)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === ';' && depth === 0) {
      statements.push(statementOf(tokens, depth));
      tokens = [];
    } else tokens.push(token);
  }
  return [...statements, statementOf(tokens, depth)].filter(({ text }) => text !== '');
}
