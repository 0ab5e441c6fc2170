// The parts of what mysql_info tells.
import type { Fields, Loose } from '../../../../values/convert.ts';
import { Dict } from '../../../../values/dict.ts';
import { Float, type Value } from '../../../../values/value.ts';
import { loginOf } from './accounts.ts';
import { literal, type Mysql, type Row } from './client.ts';
import { parseGrants } from './privileges.ts';
import { numberOrText } from './queries.ts';

export interface InfoOptions {
  exclude_fields: string[] | undefined;
  return_empty_dbs: boolean;
}

const LIMITS = {
  MAX_QUERIES_PER_HOUR: 'max_questions',
  MAX_UPDATES_PER_HOUR: 'max_updates',
  MAX_CONNECTIONS_PER_HOUR: 'max_connections',
  MAX_USER_CONNECTIONS: 'max_user_connections',
};

function valueOf(name: string, text = ''): Value {
  if (name === 'max_statement_time') return new Float(Number(text));
  return text === 'NULL' ? null : numberOrText(text);
}

function dictOf(row: Row, ...without: string[]): Dict {
  const columns = Object.entries(row).filter(([name]) => !without.includes(name));
  return new Dict(columns.map(([name, text]) => [name, valueOf(name, text)]));
}

/** Rows by the values of some columns, one level of dicts for each. */
function nested(
  rows: readonly Row[],
  columns: readonly string[],
  keyOf = (text: string): Value => text,
): Dict {
  const root = new Dict();
  for (const row of rows) {
    let level = root;
    for (const column of columns) {
      const key = keyOf(row[column] ?? '');
      const next = level.get(key);
      const inner = next instanceof Dict ? next : new Dict();
      level.set(key, inner);
      level = inner;
    }
    level.update(dictOf(row, ...columns));
  }
  return root;
}

async function variables(server: Mysql, statement: string): Promise<Dict> {
  const rows = await server.rows(statement);
  return new Dict(rows.map((row) => [row.Variable_name ?? '', numberOrText(row.Value ?? '')]));
}

/** MySQL 8.4 knows only the newer words for replication, and older servers only the older. */
async function rowsOfEither(server: Mysql, older: string, newer: string): Promise<Row[]> {
  const { stderr } = await server.attempt([older]);
  return server.rows(stderr.includes('ERROR 1064') ? newer : older);
}

async function version(server: Mysql): Promise<Fields> {
  const [full = ''] = await server.column('SELECT @@GLOBAL.version');
  const [, major, minor, release, suffix = ''] = /^(\d+)\.(\d+)\.(\d+)-?(.*)$/.exec(full) ?? [];
  return { major: Number(major), minor: Number(minor), release: Number(release), suffix, full };
}

async function databases(server: Mysql, options: InfoOptions): Promise<Dict> {
  const measures = [
    { field: 'db_size', name: 'size', sql: 'COALESCE(SUM(data_length + index_length), 0)' },
    { field: 'db_table_count', name: 'tables', sql: 'COUNT(table_name)' },
  ].filter(({ field }) => !options.exclude_fields?.includes(field));
  const columns = [
    'table_schema AS name',
    ...measures.map(({ name, sql }) => `${sql} AS \`${name}\``),
  ];
  const rows = await server.rows(
    `SELECT ${columns.join(', ')} FROM information_schema.TABLES GROUP BY table_schema`,
  );
  const found = nested(rows, ['name']);
  for (const name of options.return_empty_dbs ? await server.column('SHOW DATABASES') : []) {
    if (!found.has(name)) found.set(name, new Dict(measures.map((measure) => [measure.name, 0])));
  }
  return found;
}

function tlsOf(row: Row): Fields | undefined {
  if (row.ssl_type === 'ANY') return { SSL: null };
  if (row.ssl_type === 'X509') return { X509: null };
  if (row.ssl_type !== 'SPECIFIED') return undefined;
  const { ssl_cipher: cipher, x509_issuer: issuer, x509_subject: subject } = row;
  return {
    CIPHER: cipher || undefined,
    ISSUER: issuer || undefined,
    SUBJECT: subject || undefined,
  };
}

/** An account, as the options of mysql_user would make it. */
async function accountOf(server: Mysql, row: Row): Promise<Fields> {
  const account = `${literal(row.User ?? '')}@${literal(row.Host ?? '')}`;
  const grants = [...parseGrants(await server.column(`SHOW GRANTS FOR ${account}`))]
    .filter(([, privileges]) => privileges.size > 0)
    .map(([object, privileges]) => `${object.replace(/`(\w+)`/g, '$1')}:${[...privileges].join()}`);
  const [definition = ''] = await server.column(`SHOW CREATE USER ${account}`);
  const limits = Object.entries(LIMITS).filter(([, column]) => Number(row[column]) > 0);
  const { plugin, stored } = loginOf(row);
  return {
    name: row.User,
    host: row.Host,
    priv: grants.join('/').replaceAll('GRANT OPTION', 'GRANT') || '*.*:USAGE',
    plugin,
    plugin_auth_string: stored,
    plugin_hash_string: stored,
    locked: / ACCOUNT LOCK\b/.test(definition),
    tls_requires: tlsOf(row),
    resource_limits:
      limits.length > 0
        ? Object.fromEntries(limits.map(([name, column]) => [name, Number(row[column])]))
        : undefined,
  };
}

async function accounts(server: Mysql): Promise<Fields[]> {
  const found: Fields[] = [];
  for (const row of await server.rows('SELECT * FROM mysql.user')) {
    if (row.is_role !== 'Y') found.push(await accountOf(server, row));
  }
  return found;
}

async function sources(server: Mysql): Promise<Dict> {
  const rows = await rowsOfEither(
    server,
    `SHOW ${server.isMariadb ? 'ALL SLAVES' : 'SLAVE'} STATUS`,
    'SHOW REPLICA STATUS',
  );
  const word = rows[0]?.Source_Host === undefined ? 'Master' : 'Source';
  return nested(rows, [`${word}_Host`, `${word}_Port`, `${word}_User`], numberOrText);
}

async function replicas(server: Mysql): Promise<Dict> {
  const rows = await rowsOfEither(server, 'SHOW SLAVE HOSTS', 'SHOW REPLICAS');
  return nested(rows, [rows[0]?.Server_Id === undefined ? 'Server_id' : 'Server_Id'], numberOrText);
}

export const PARTS: Record<string, (server: Mysql, options: InfoOptions) => Promise<Loose>> = {
  version,
  databases,
  settings: (server) => variables(server, 'SHOW GLOBAL VARIABLES'),
  global_status: (server) => variables(server, 'SHOW GLOBAL STATUS'),
  engines: async (server) => nested(await server.rows('SHOW ENGINES'), ['Engine']),
  users: async (server) => nested(await server.rows('SELECT * FROM mysql.user'), ['Host', 'User']),
  users_info: accounts,
  master_status: async (server) =>
    nested(await rowsOfEither(server, 'SHOW MASTER STATUS', 'SHOW BINARY LOG STATUS'), []),
  slave_hosts: replicas,
  slave_status: sources,
};
