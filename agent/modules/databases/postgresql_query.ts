import type { Actor } from '../../host/actor.ts';
import type { Fields } from '../../values/convert.ts';
import { Float } from '../../values/value.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { ARGUMENT_OPTIONS, fillPlaceholders, queriesOf } from './support/placeholders.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  Postgres,
} from './support/postgresql/client.ts';
import { QueryScript, type Answer } from './support/postgresql/query-script.ts';
import { splitStatements } from './support/postgresql/sql-text.ts';
import { sqlOf } from './support/postgresql/values.ts';

const OPTIONS = {
  query: {
    type: 'raw',
    required: true,
    doc: 'SQL, or a list of it. All of it is one transaction.',
  },
  login_db: {
    type: 'str',
    aliases: ['db'],
    doc: "The database. By default, the one with the role's name.",
  },
  ...ARGUMENT_OPTIONS,
  autocommit: { type: 'bool', default: false, doc: 'Uses no transaction, as `VACUUM` needs.' },
  search_path: { type: 'list', doc: 'The schemas in which names are sought.' },
  encoding: { type: 'str', doc: 'No effect: text travels as UTF-8, and the server converts it.' },
  path_to_script: {
    type: 'path',
    doc: 'A file of SQL.',
    refused: "give its text as `query`, with lookup('file')",
  },
  as_single_query: {
    type: 'bool',
    doc: 'For that file.',
    refused: 'it is only for path_to_script',
  },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type QueryOptions = OptionValues<typeof OPTIONS>;

/**
 * Check mode runs no others: one that ends the transaction, or lets it write, would change the
 * database.
 */
const MAY_ONLY_READ = ['SELECT', 'WITH', 'VALUES', 'TABLE', 'SHOW', 'EXPLAIN'];
const WRITE_REFUSED = /ERROR: +25006:/;

/** For what a transaction that has written nothing may still have done, as to a foreign table. */
function isChange({ status }: Answer): boolean {
  return !/^(SELECT \d+|SHOW|EXPLAIN|(INSERT 0|UPDATE|DELETE|MERGE) 0|(CREATE|DROP) .*)$/.test(
    status,
  );
}

async function run(
  server: Postgres,
  queries: string[],
  options: QueryOptions,
  actor?: Actor,
): Promise<Fields> {
  const transactions = options.autocommit ? 'autocommit' : 'one';
  const script = new QueryScript(queries, actor ? transactions : 'read-only');
  const schemas = (options.search_path ?? []).map((schema) => schemaName(schema.trim()));
  const prologue = schemas.length > 0 ? `SET search_path TO ${schemas.join(', ')};\n` : '';
  const output = await server.runScript(prologue + script.text(), actor);
  const { answers, mayHaveWritten } = script.read(output);
  const results = answers.map(({ rows }) => (rows.length > 0 ? rows : {}));
  return {
    changed: mayHaveWritten || answers.some(isChange),
    statusmessage: answers.at(-1)?.status ?? '',
    query_result: results.at(-1) ?? {},
    query_all_results: results,
    rowcount: answers.reduce((sum, { count }) => sum + count, 0),
    execution_time_ms: answers.map(({ milliseconds }) => new Float(milliseconds)),
  };
}

/** As the server reads a name in SQL: in small letters, unless it is in quotes. */
function schemaName(text: string): string {
  return identifier(/^"(.*)"$/s.exec(text)?.[1]?.replaceAll('""', '"') ?? text.toLowerCase());
}

/** Undefined if the queries would write. */
async function runReadOnly(
  server: Postgres,
  queries: string[],
  options: QueryOptions,
): Promise<Fields | undefined> {
  const statements = queries.flatMap(splitStatements);
  if (!statements.every(({ verb, isPlain }) => isPlain && MAY_ONLY_READ.includes(verb)))
    return undefined;
  try {
    return await run(server, queries, options);
  } catch (error) {
    if (error instanceof ModuleFailure && WRITE_REFUSED.test(error.message)) return undefined;
    throw error;
  }
}

export default defineModule({
  name: 'postgresql_query',
  collection: 'community.postgresql',
  summary: 'Runs SQL in a PostgreSQL database.',
  notes: [
    CLIENT_NOTE,
    'It is `changed` unless it only read, its INSERT, UPDATE or DELETE met no row, or, without ' +
      '`autocommit`, its CREATE or DROP had nothing to do.',
    'Check mode runs a query that reads, in a read-only transaction. ' +
      'Any other is not run, and counts as `changed`.',
  ],
  testedWith: 'PostgreSQL 17',
  options: OPTIONS,
  rules: { mutuallyExclusive: [['positional_args', 'named_args']] },
  traits: { runsInput: true, actsBlindly: () => true },
  returns: {
    'query, query_list': 'The last query with its arguments in place, and all as they were given.',
    'query_result, query_all_results':
      "The last query's rows as dicts, and those of each. No rows are an empty dict.",
    statusmessage: 'What the server said to the last, such as `INSERT 0 1`.',
    rowcount: 'The rows that were read or changed, in all.',
    execution_time_ms: 'How long each took.',
  },
  async *plan(options, task) {
    const given = queriesOf(options.query);
    const queries = given.map((query) => fillPlaceholders(query, options, sqlOf));
    const server = new Postgres(task, options, options.login_db ?? '');
    let result = task.checkMode ? await runReadOnly(server, queries, options) : undefined;
    if (!result) {
      yield {
        kind: 'action',
        description: `run SQL in ${options.login_db ?? options.login_user}`,
        hasUnknownEffect: true,
        perform: async (actor) => (result = await run(server, queries, options, actor)),
      };
    }
    const unknown = { statusmessage: '', query_result: {}, query_all_results: [], rowcount: 0 };
    return { query: queries.at(-1) ?? '', query_list: given, ...(result ?? unknown) };
  },
});
