import type { Fields } from '../../values/convert.ts';
import { messageOf } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Postgres,
  type Row,
} from './support/postgresql/client.ts';
import { grantee, GRANTS, objectName, privilegeList } from './support/postgresql/grants.ts';
import { isStoredPassword } from './support/postgresql/passwords.ts';
import { splitOutside, withSecret, type Statement } from './support/statements.ts';

const OPTIONS = {
  name: {
    type: 'str',
    required: true,
    aliases: ['user'],
    doc: 'The role. A new one can log in unless it has NOLOGIN.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it exists.',
  },
  password: {
    type: 'str',
    secret: true,
    doc: 'Its password, plain or as an MD5 or SCRAM hash. An empty one removes it.',
  },
  encrypted: {
    type: 'bool',
    default: true,
    doc: 'Stores the password as a hash, as PostgreSQL 10 and later must.',
  },
  no_password_changes: {
    type: 'bool',
    default: false,
    doc: "Leaves an existing role's password alone.",
  },
  role_attr_flags: {
    type: 'str',
    default: '',
    doc: 'Attributes with commas between, such as `CREATEDB,NOSUPERUSER`.',
  },
  expires: { type: 'str', doc: 'When the password runs out, or `infinity`.' },
  conn_limit: { type: 'int', doc: 'How many connections it may have.' },
  comment: { type: 'str', doc: 'Its comment.' },
  groups: { type: 'list', default: [], doc: 'Roles that it becomes a member of.' },
  configuration: { type: 'dict', doc: 'Settings for its sessions.' },
  reset_unspecified_configuration: {
    type: 'bool',
    default: false,
    doc: 'Removes the settings that `configuration` lacks.',
  },
  quote_configuration_values: {
    type: 'bool',
    default: true,
    doc: 'With `false`, a value with commas is a list, as `search_path` needs.',
  },
  db: {
    type: 'str',
    default: '',
    aliases: ['login_db'],
    doc: 'The database to connect to, and that `priv` is about.',
  },
  priv: {
    type: 'str',
    doc: 'Privileges on the database and its tables, such as `CONNECT/orders:SELECT,INSERT`.',
  },
  fail_on_user: {
    type: 'bool',
    default: true,
    aliases: ['fail_on_role'],
    doc: 'Fails if the role cannot be dropped.',
  },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type RoleOptions = OptionValues<typeof OPTIONS>;

const ATTRIBUTE_COLUMNS: Record<string, string> = {
  SUPERUSER: 'rolsuper',
  CREATEROLE: 'rolcreaterole',
  CREATEDB: 'rolcreatedb',
  INHERIT: 'rolinherit',
  LOGIN: 'rolcanlogin',
  REPLICATION: 'rolreplication',
  BYPASSRLS: 'rolbypassrls',
};

/** Only those that the role lacks: it takes a superuser even to repeat some. */
function lackingAttributes(held: Row | undefined, options: RoleOptions): string[] {
  const attributes = splitOutside(options.role_attr_flags.toUpperCase(), ',').filter((flag) => {
    const column = ATTRIBUTE_COLUMNS[flag.replace(/^NO/, '')];
    if (column === undefined) throw new ModuleFailure(`Invalid role_attr_flags specified: ${flag}`);
    return held?.[column] !== !flag.startsWith('NO');
  });
  const { conn_limit: limit, expires } = options;
  if (limit !== undefined && limit !== held?.rolconnlimit)
    attributes.push(`CONNECTION LIMIT ${limit}`);
  if (expires !== undefined && !held?.has_expiry)
    attributes.push(`VALID UNTIL ${literal(expires)}`);
  return attributes;
}

async function needsPassword(
  server: Postgres,
  held: Row | undefined,
  options: RoleOptions,
): Promise<boolean> {
  const { name, password } = options;
  if (password === undefined || !held) return Boolean(password);
  if (options.no_password_changes) return false;
  if (!held.sees_passwords) return true;
  const [row] = await server.rows(
    `SELECT rolpassword FROM pg_authid WHERE rolname = ${literal(name)}`,
  );
  return !isStoredPassword(
    typeof row?.rolpassword === 'string' ? row.rolpassword : null,
    password,
    name,
  );
}

/** The ends of GRANT and REVOKE statements, such as `SELECT ON TABLE "orders"`. */
function privilegesOf({ priv = '', db }: RoleOptions): string[] {
  if (priv && !db) throw new ModuleFailure('privileges require a database to be specified');
  return splitOutside(priv, '/').map((entry) => {
    const [, table, list = ''] = /^(?:(.*):)?(.*)$/s.exec(entry) ?? [];
    const object =
      table === undefined
        ? `DATABASE ${identifier(db)}`
        : `TABLE ${splitOutside(table, '.').map(objectName).join('.')}`;
    return `${privilegeList(list)} ON ${object}`;
  });
}

/** The statements that may or may not change something, which only the server can tell. */
function grantsAndSettings(options: RoleOptions): string[] {
  const role = grantee(options.name);
  const valueOf = (text: string): string =>
    (options.quote_configuration_values
      ? [text]
      : splitOutside(text, ',').map((item) => item.replace(/^(["'])(.*)\1$/s, '$2'))
    )
      .map(literal)
      .join(', ');
  const settings = (options.configuration?.entries() ?? []).map(
    ([key, value]) => `SET ${identifier(str(key))} TO ${valueOf(str(value))}`,
  );
  return [
    ...[...options.groups.map(identifier), ...privilegesOf(options)].map(
      (granted) => `GRANT ${granted} TO ${role}`,
    ),
    ...[...(options.reset_unspecified_configuration ? ['RESET ALL'] : []), ...settings].map(
      (clause) => `ALTER ROLE ${role} ${clause}`,
    ),
  ];
}

const GRANTS_AND_SETTINGS = [
  GRANTS.database,
  GRANTS.table,
  GRANTS.group,
  'SELECT setrole, unnest(setconfig) FROM pg_db_role_setting',
].join(' UNION ALL ');

async function* ensureRole(server: Postgres, held: Row | undefined, options: RoleOptions): Plan {
  const { name, comment, password = '' } = options;
  const role = identifier(name);
  const attributes = lackingAttributes(held, options);
  const statements: Statement[] =
    !held || attributes.length > 0
      ? [[held ? 'ALTER USER' : 'CREATE USER', role, ...attributes].join(' ')]
      : [];
  if (await needsPassword(server, held, options))
    statements.push(
      withSecret(`ALTER USER ${role} PASSWORD`, password ? literal(password) : 'NULL'),
    );
  if (comment !== undefined && comment !== (held?.comment ?? ''))
    statements.push(`COMMENT ON ROLE ${role} IS ${literal(comment)}`);
  const rest = grantsAndSettings(options);
  if (!held || (await server.wouldChange(rest, GRANTS_AND_SETTINGS))) statements.push(...rest);
  yield* server.execute(`set up the role ${name}`, statements);
}

async function* dropRole(server: Postgres, options: RoleOptions): Plan<Fields> {
  const role = grantee(options.name);
  const revoking = privilegesOf(options).map((granted) => `REVOKE ${granted} FROM ${role}`);
  const statements = [...revoking, `DROP USER ${role}`];
  try {
    if (role !== 'PUBLIC') {
      yield* server.converge(
        `drop the role ${options.name}`,
        statements,
        'SELECT rolname FROM pg_roles',
      );
      return { user_removed: true };
    }
  } catch (error) {
    if (options.fail_on_user || !(error instanceof ModuleFailure))
      throw new ModuleFailure(`Unable to remove user: ${messageOf(error)}`);
    server.task.warn(`Unable to remove user: ${error.message}`);
  }
  yield* server.converge(`revoke privileges from ${options.name}`, revoking, GRANTS_AND_SETTINGS);
  return { user_removed: false };
}

export default defineModule({
  name: 'postgresql_user',
  collection: 'community.postgresql',
  summary: 'Manages a PostgreSQL role.',
  notes: [
    CLIENT_NOTE,
    'Whether a grant is needed is found by trying it in a transaction that is rolled back, ' +
      'in check mode too.',
    'Where pg_authid cannot be read, ' +
      'a password is set on every run unless `no_password_changes` is given.',
  ],
  testedWith: 'PostgreSQL 15',
  options: OPTIONS,
  returns: {
    user: 'The role.',
    queries: 'The statements that changed something.',
    user_removed: 'Whether it was dropped.',
  },
  async *plan(options, task) {
    const { name, expires } = options;
    if (options.password && !options.encrypted)
      throw new ModuleFailure('PostgreSQL cannot store a password unencrypted');
    const server = new Postgres(task, options, options.db || 'postgres');
    const expiry = `coalesce(rolvaliduntil, 'infinity') = ${literal(expires ?? 'infinity')}::timestamptz`;
    const [held] =
      await server.rows(`SELECT *, shobj_description(oid, 'pg_authid') AS comment, ${expiry} AS has_expiry,
      has_table_privilege('pg_authid', 'SELECT') AS sees_passwords FROM pg_roles WHERE rolname = ${literal(name)}`);
    const isPublic = name === 'PUBLIC';
    if (isPublic && (options.password || options.role_attr_flags))
      throw new ModuleFailure('cannot change the password or the attributes of PUBLIC');
    const removal =
      options.state === 'absent' && (held || isPublic) ? yield* dropRole(server, options) : {};
    if (options.state === 'present') {
      yield* isPublic
        ? server.converge(
            'grant privileges to all',
            grantsAndSettings(options),
            GRANTS_AND_SETTINGS,
          )
        : ensureRole(server, held, options);
    }
    return { user: name, queries: server.executed, ...removal };
  },
});
