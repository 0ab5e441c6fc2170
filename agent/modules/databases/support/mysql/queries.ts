// A playbook's own SQL, run by the client. Its XML is the one form that tells NULL from any text.
import { randomUUID } from 'node:crypto';
import type { Actor } from '../../../../host/actor.ts';
import { Dict } from '../../../../values/dict.ts';
import { Float, int, type Value } from '../../../../values/value.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { withoutNul } from '../statements.ts';
import { errorOf, type Mysql } from './client.ts';

type TextRow = [name: string, text: string | null][];

export interface Answer {
  rows: TextRow[];
  affected: number;
  /** The codes of its notes and warnings. */
  notes: number[];
  milliseconds: number;
}

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"' };
const FIELD = /<field name="([^"]*)"(?: xsi:nil="true" \/>|>([^<]*)<\/field>)/g;
const RULE = '--------------\n';
const READS = /^[\s(]*(SELECT|WITH|SHOW|VALUES|TABLE|EXPLAIN|DESC|DESCRIBE)\b/i;

export function withoutLeadingComments(query: string): string {
  return query.replace(/^(\s+|#.*|--\s.*|\/\*(?!M?!)[^]*?\*\/)+/, '');
}

/**
 * With a delimiter of its own, the client leaves each query whole, as the body of a routine needs.
 */
function scriptOf(queries: readonly string[]): string {
  const delimiter = `$${randomUUID().slice(-12)}`;
  return (
    'DELIMITER ' +
    `${delimiter}\n${queries.map((query) => `${withoutNul(query)}\n${delimiter}\n`).join('')}`
  );
}

function unescaped(text: string): string {
  return text.replace(/&(lt|gt|amp|quot);/g, (_, name: string) => ENTITIES[name] ?? '');
}

function answerOf(echoed: string): Answer {
  const printed = echoed.slice(echoed.search(/\n-{14}\n\n(<\?xml|Query OK)/));
  const [firstSet = ''] = printed.split('</resultset>');
  const rows = [...firstSet.matchAll(/<row>([^]*?)<\/row>/g)].map(([, row = '']): TextRow => {
    const fields = [...row.matchAll(FIELD)];
    return fields.map(([, name = '', text]) => [
      unescaped(name),
      text === undefined ? null : unescaped(text),
    ]);
  });
  const messages = printed.replace(/<resultset[^]*?<\/resultset>/g, '');
  const numbers = (pattern: RegExp): number[] =>
    [...messages.matchAll(pattern)].map((match) => Number(match[1]));
  const sum = (pattern: RegExp): number =>
    numbers(pattern).reduce((total, each) => total + each, 0);
  return {
    rows,
    affected: sum(/^Query OK, (\d+) row/gm),
    notes: numbers(/^(?:Note|Warning) \(Code (\d+)\)/gm),
    milliseconds: sum(/([\d.]+) sec\)$/gm) * 1000 + sum(/(\d+) min [\d.]+ sec\)$/gm) * 60000,
  };
}

export class Queries {
  constructor(
    private readonly server: Mysql,
    private readonly database: string | undefined,
    private readonly settings: readonly string[],
  ) {}

  private switches(...more: string[]): string[] {
    return [...more, '--comments', ...(this.database ? [`--database=${this.database}`] : [])];
  }

  async run(
    queries: readonly string[],
    isOneTransaction: boolean,
    actor: Actor,
  ): Promise<Answer[]> {
    // The client repeats each query before its answer, and so shows where that starts.
    const mark = `/* ${randomUUID()} */ `;
    const marked = queries.map((query) => mark + withoutLeadingComments(query));
    const opening = [
      ...this.settings,
      ...(this.server.options.sql_log_bin ? [] : ['SET SQL_LOG_BIN = 0']),
      ...(isOneTransaction ? ['SET autocommit = 0'] : []),
    ];
    const script = scriptOf([...opening, ...marked, ...(isOneTransaction ? ['COMMIT'] : [])]);
    const result = await this.server.send(
      script,
      this.switches('--xml', '-vvv', '--show-warnings'),
      actor,
    );
    if (result.rc !== 0) throw new ModuleFailure(`Cannot execute SQL: ${errorOf(result)}`);
    return result.stdout
      .split(RULE + mark)
      .slice(1)
      .map(answerOf);
  }

  /**
   * The client shows types only beside a table, so a query that reads is put again, for no rows.
   */
  async columnTypes(query: string, earlier: readonly string[]): Promise<string[]> {
    const text = withoutLeadingComments(query);
    if (!READS.test(text) || /;\s*\S|\bINTO\b/i.test(text)) return [];
    const uses = earlier
      .map(withoutLeadingComments)
      .filter((each) => /^USE\s[^;]*;?\s*$/i.test(each));
    const script = scriptOf([
      ...uses,
      'SET sql_select_limit = 0',
      'START TRANSACTION READ ONLY',
      text,
    ]);
    const { stdout } = await this.server.send(
      script,
      this.switches('--table', '--column-type-info'),
    );
    return [...stdout.matchAll(/^Type: +(\w+)/gm)].map(([, type = '']) => type);
  }
}

/** For a value whose type is not known. */
export function numberOrText(text: string): Value {
  return /^(0|-?[1-9]\d*)$/.test(text) ? int(BigInt(text)) : text;
}

function valueOf(text: string, type: string | undefined): Value {
  if (type === undefined || /^(TINY|SHORT|INT24|LONG|LONGLONG|YEAR)$/.test(type)) {
    return numberOrText(type ? text.replace(/^0+(?=\d)/, '') : text);
  }
  if (/^(FLOAT|DOUBLE|DECIMAL|NEWDECIMAL)$/.test(type)) return new Float(Number(text));
  return type === 'DATETIME' || type === 'TIMESTAMP' ? text.replace(' ', 'T') : text;
}

export function typedRow(row: TextRow, types: readonly string[]): Dict {
  return new Dict(
    row.map(([name, text], at) => [name, text === null ? null : valueOf(text, types[at])]),
  );
}
