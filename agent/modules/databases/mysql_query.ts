import type { Loose } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { dumpJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import { Float, numeric, type Value } from '../../values/value.ts';
import { defineModule } from '../kit/module.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  literal,
  Mysql,
  settingStatements,
} from './support/mysql/client.ts';
import { isChange } from './support/mysql/effects.ts';
import { Queries, typedRow, type Answer } from './support/mysql/queries.ts';
import { ARGUMENT_OPTIONS, fillPlaceholders, queriesOf } from './support/placeholders.ts';

function sqlOf(value: Value, quote: (text: string) => string): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (Array.isArray(value)) return `(${value.map((item) => sqlOf(item, quote)).join(',')})`;
  if (Number.isFinite(Number(numeric(value)))) return str(value);
  return quote(value instanceof Dict ? dumpJson(value) : str(value));
}

/**
 * The query runs in the server's own SQL mode, in which a backslash may be a character like any
 * other.
 */
async function quotingOf(server: Mysql): Promise<(text: string) => string> {
  const { stdout } = await server.send('SELECT @@sql_mode;\n', []);
  return stdout.includes('NO_BACKSLASH_ESCAPES')
    ? (text) => `'${text.replaceAll("'", "''")}'`
    : literal;
}

export default defineModule({
  name: 'mysql_query',
  collection: 'community.mysql',
  summary: 'Runs SQL in MariaDB or MySQL.',
  notes: [
    CLIENT_NOTE,
    'It is `changed` if a row changed, or for CREATE, DROP, ALTER, RENAME or TRUNCATE, unless `IF EXISTS` or ' +
      '`IF NOT EXISTS` left nothing to do. GRANT and SET are not, as in Ansible. Check mode skips it.',
    "A query that gave rows is put a second time, read-only and limited to no rows, for its columns' types. " +
      'Where that cannot be, as for CALL or a temporary table, text that spells a whole number becomes one.',
    'A NUL in a value comes back as a space: select binary columns with HEX().',
  ],
  testedWith: 'MariaDB 11.8; not with MySQL',
  options: {
    query: { type: 'raw', required: true, doc: 'A statement, or a list of them.' },
    login_db: { type: 'str', doc: 'The database to use.' },
    ...ARGUMENT_OPTIONS,
    single_transaction: {
      type: 'bool',
      default: false,
      doc: 'Commits at the end, and not after each statement.',
    },
    session_vars: { type: 'dict', doc: 'Variables to set for the session.' },
    ...CONNECTION_OPTIONS,
  },
  rules: { mutuallyExclusive: [['positional_args', 'named_args']] },
  traits: { runsInput: true, actsBlindly: () => true },
  returns: {
    executed_queries: 'The statements, with their arguments in place.',
    query_result: 'For each, its rows as dicts.',
    rowcount: 'For each, the rows that it read or changed.',
    execution_time_ms: 'How long each took.',
  },
  async *plan(options, task) {
    const given = queriesOf(options.query);
    const step = { kind: 'action', description: 'run SQL', hasUnknownEffect: true } as const;
    if (task.checkMode) {
      yield { ...step, perform: () => undefined };
      return {
        changed: false,
        skipped: true,
        msg: 'The queries would have run if not in check mode',
      };
    }
    const server = await Mysql.connect(task, options);
    const quote = options.positional_args || options.named_args ? await quotingOf(server) : literal;
    const queries = given.map((query) =>
      fillPlaceholders(query, options, (value) => sqlOf(value, quote)),
    );
    const session = new Queries(server, options.login_db, settingStatements(options.session_vars));
    let answers: Answer[] = [];
    yield {
      ...step,
      perform: async (actor) =>
        (answers = await session.run(queries, options.single_transaction, actor)),
    };
    const results: Loose[] = [];
    for (const [at, { rows }] of answers.entries()) {
      const types =
        rows.length > 0 ? await session.columnTypes(queries[at] ?? '', queries.slice(0, at)) : [];
      results.push(rows.map((row) => typedRow(row, types)));
    }
    return {
      changed: answers.some((answer, at) => isChange(queries[at] ?? '', answer)),
      executed_queries: queries,
      query_result: results,
      rowcount: answers.map(({ rows, affected }) => rows.length || affected),
      execution_time_ms: answers.map(({ milliseconds }) => new Float(milliseconds)),
    };
  },
});
