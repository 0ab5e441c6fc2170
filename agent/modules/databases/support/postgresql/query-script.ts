// A playbook's own SQL, run by psql. It goes as a value, so psql never reads it for commands or
// variables.
import { randomUUID } from 'node:crypto';
import { Dict } from '../../../../values/dict.ts';
import { literal } from './client.ts';
import { splitStatements } from './sql-text.ts';
import { valueOf } from './values.ts';

export interface Answer {
  /** Such as "INSERT 0 2". */
  status: string;
  count: number;
  rows: Dict[];
  milliseconds: number;
}

const GIVES_ROWS = [
  'SELECT',
  'WITH',
  'VALUES',
  'TABLE',
  'INSERT',
  'UPDATE',
  'DELETE',
  'MERGE',
  'EXPLAIN',
  'CALL',
];
const HAS_OWN_STATUS = ['SHOW', 'EXPLAIN', 'CALL'];

/** These do the same inside a transaction as outside one. */
const FITS_TRANSACTION = [...GIVES_ROWS.filter((verb) => verb !== 'CALL'), 'SHOW', 'SET'];
const BOUNDS_TRANSACTION = ['BEGIN', 'START', 'COMMIT', 'END', 'ROLLBACK', 'ABORT', 'PREPARE'];

/** `autocommit` commits each query by itself. */
export type Transactions = 'one' | 'read-only' | 'autocommit';

function verbsOf(query: string): string[] {
  return splitStatements(query).map(({ verb }) => verb);
}

export class QueryScript {
  private readonly fieldMark = randomUUID();
  private readonly nullMark = randomUUID();
  private readonly endMark = randomUUID();
  private readonly hasOwnTransactions: boolean;

  constructor(
    private readonly queries: readonly string[],
    private readonly transactions: Transactions,
  ) {
    const verbs = queries.flatMap(verbsOf);
    this.hasOwnTransactions = verbs.some((verb) => BOUNDS_TRANSACTION.includes(verb));
  }

  /** Lines for psql. */
  text(): string {
    const work =
      this.transactions === 'autocommit'
        ? this.queries.flatMap((query) =>
            this.isWatched(query) ? this.inTransaction([query]) : this.linesFor(query),
          )
        : this.inTransaction(this.queries);
    const lines = [
      '\\pset tuples_only off',
      '\\pset footer off',
      '\\pset recordsep_zero',
      `\\pset fieldsep ${this.fieldMark}`,
      `\\pset null ${this.nullMark}`,
      '\\set SHOW_ALL_RESULTS off',
      '\\set VERBOSITY verbose',
      '\\set wrote f',
      ...work,
      '\\echo :wrote',
    ];
    return `${lines.join('\n')}\n`;
  }

  /** Whether all that it does falls in a transaction of this script, which can tell if it wrote. */
  private isWatched(query: string): boolean {
    if (this.hasOwnTransactions) return false;
    if (this.transactions !== 'autocommit') return true;
    return verbsOf(query).every((verb) => FITS_TRANSACTION.includes(verb));
  }

  private inTransaction(queries: readonly string[]): string[] {
    const isReadOnly = this.transactions === 'read-only';
    return [
      isReadOnly ? 'BEGIN READ ONLY;' : 'BEGIN;',
      ...queries.flatMap((query) => this.linesFor(query)),
      // A transaction gets its number when it first writes.
      "SELECT :'wrote' OR pg_catalog.txid_current_if_assigned() IS NOT NULL AS wrote \\gset",
      isReadOnly ? 'ROLLBACK;' : 'COMMIT;',
    ];
  }

  private linesFor(query: string): string[] {
    const last = splitStatements(query).at(-1);
    const describing =
      last?.isPlain && GIVES_ROWS.includes(last.verb) ? `${last.text} \\gdesc` : '';
    return [
      '\\timing on',
      '\\set QUIET off',
      `SELECT ${literal(query)} \\gexec`,
      '\\set QUIET on',
      '\\timing off',
      `\\echo ${this.endMark}`,
      // The types of its columns. Failing to learn them must not undo the query.
      '\\set ON_ERROR_STOP off',
      '\\set ON_ERROR_ROLLBACK on',
      describing,
      '\\set ON_ERROR_ROLLBACK off',
      '\\set ON_ERROR_STOP on',
      `\\echo ${this.endMark}`,
    ];
  }

  read(output: string): { answers: Answer[]; mayHaveWritten: boolean } {
    const parts = output.split(new RegExp(`${this.endMark}\n?`));
    const answers = this.queries.map((query, at) => {
      const [printed = '', described = ''] = parts.slice(at * 2);
      return this.answerOf(query, printed, described);
    });
    const isAllWatched = this.queries.every((query) => this.isWatched(query));
    return { answers, mayHaveWritten: !isAllWatched || parts.at(-1)?.trim() === 't' };
  }

  private recordsOf(printed: string): string[][] {
    const records = printed.split('\0').slice(0, -1);
    return records.map((record) => record.split(this.fieldMark));
  }

  private answerOf(query: string, printed: string, described: string): Answer {
    const [names = [], ...records] = this.recordsOf(printed);
    const types = this.recordsOf(described).slice(1);
    const rows = records.map((fields) => {
      const row = new Dict();
      fields.forEach((field, at) => {
        row.set(
          names[at] ?? '',
          field === this.nullMark ? null : valueOf(field, types[at]?.[1] ?? 'text'),
        );
      });
      return row;
    });
    const trailer = printed.slice(printed.lastIndexOf('\0') + 1);
    const verb = splitStatements(query).at(-1)?.verb ?? '';
    // psql prints no status after the rows of a query that only reads.
    const unprinted = HAS_OWN_STATUS.includes(verb) ? verb : `SELECT ${rows.length}`;
    const status = /^(?!Time:)[A-Z].*/m.exec(trailer)?.[0] ?? unprinted;
    return {
      status,
      count: Number(/ (\d+)$/.exec(status)?.[1] ?? rows.length),
      rows,
      milliseconds: Number(/^Time: ([\d.]+)/m.exec(trailer)?.[1] ?? 0),
    };
  }
}
