import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import {
  expiryAndLockClauses,
  hasLogin,
  identified,
  limitsClause,
  loginOf,
  tlsClause,
  wantedLogin,
  type Login,
} from './support/mysql/accounts.ts';
import {
  CLIENT_NOTE,
  literal,
  Mysql,
  settingStatements,
  type Row,
} from './support/mysql/client.ts';
import {
  grantStatements,
  parseGrants,
  parsePrivileges,
  type Grants,
} from './support/mysql/privileges.ts';
import { USER_OPTIONS, type UserOptions } from './support/mysql/user-options.ts';
import type { Statement } from './support/statements.ts';

function accountName(name: string, host: string | undefined): string {
  return `${literal(name)}@${literal(host ?? '')}`;
}

async function heldGrants(server: Mysql, row: Row, account: string): Promise<Grants> {
  const grants = parseGrants(await server.column(`SHOW GRANTS FOR ${account}`));
  const global = grants.get('*.*');
  // MySQL 8 spells ALL out, as a list that grows with each release.
  const hasAll = Object.entries(row).every(
    ([column, value]) => !column.endsWith('_priv') || column === 'Grant_priv' || value === 'Y',
  );
  if (global && hasAll && !server.isMariadb)
    grants.set('*.*', new Set(['ALL', ...(global.has('GRANT OPTION') ? ['GRANT OPTION'] : [])]));
  return grants;
}

async function privilegeStatements(
  server: Mysql,
  options: UserOptions,
  row: Row | undefined,
  account: string,
): Promise<string[]> {
  if (options.priv === undefined) return [];
  const wanted = parsePrivileges(options.priv);
  const held: Grants = row
    ? await heldGrants(server, row, account)
    : new Map<string, Set<string>>();
  // As in Ansible, root never loses its rights on what the task does not name.
  if (options.name === 'root')
    for (const object of held.keys()) if (!wanted.has(object)) held.delete(object);
  const addition = options.append_privs ? 'append' : 'replace';
  return grantStatements(held, wanted, options.subtract_privs ? 'subtract' : addition, account);
}

function loginForNewAccount(options: UserOptions, namesakes: Row[]): Login | undefined {
  const [shared, ...others] =
    options.update_password === 'on_new_username' ? namesakes.map(loginOf) : [];
  const isUnanimous = others.every(
    ({ plugin, stored }) => plugin === shared?.plugin && stored === shared.stored,
  );
  return shared && isUnanimous ? shared : wantedLogin(options);
}

/** The statements that an account needs, and whether one of them sets its password. */
async function planAccount(
  server: Mysql,
  options: UserOptions,
  row: Row | undefined,
  namesakes: Row[],
): Promise<[Statement[], boolean]> {
  const account = accountName(options.name, row?.Host ?? options.host.toLowerCase());
  const updatedLogin =
    row && options.update_password === 'always' ? wantedLogin(options) : undefined;
  const login = row ? updatedLogin : loginForNewAccount(options, namesakes);
  const setsLogin = login !== undefined && !(row && (await hasLogin(server, row, login)));
  const head = `${row ? 'ALTER' : 'CREATE'} USER ${account}`;
  const asksForState =
    row && (options.password_expire !== undefined || options.locked !== undefined);
  const definition = asksForState
    ? (await server.column(`SHOW CREATE USER ${account}`)).join('\n')
    : '';
  const clauses = [
    tlsClause(row, options),
    limitsClause(row, options),
    ...expiryAndLockClauses(definition, options),
  ];
  const creation = row ? [] : [head];
  const statements = [
    ...(setsLogin ? [identified(server, head, login)] : creation),
    ...clauses.flatMap((clause) => (clause ? [`ALTER USER ${account} ${clause}`] : [])),
    ...(await privilegeStatements(server, options, row, account)),
  ];
  return [statements, setsLogin];
}

export default defineModule({
  name: 'mysql_user',
  collection: 'community.mysql',
  summary: 'Manages an account of MariaDB or MySQL.',
  notes: [
    CLIENT_NOTE,
    'Only the privileges that differ are granted or revoked, whatever their order or spelling.',
    'Without `tls_requires`, what an account requires stays as it is; an empty dict removes it.',
    'A `plugin_auth_string` that the plugin hashes itself is checked by logging in with it.',
  ],
  testedWith: 'MariaDB 10.11; not with MySQL',
  options: USER_OPTIONS,
  rules: {
    mutuallyExclusive: [['append_privs', 'subtract_privs']],
    requiredIf: [['password_expire', 'interval', ['password_expire_interval']]],
  },
  returns: {
    user: 'The user.',
    msg: 'What was done.',
    password_changed: 'Whether a password or a plugin was set.',
  },
  async *plan(options, task) {
    const { name: user, host_all: everywhere } = options;
    const server = await Mysql.connect(task, options);
    if (options.force_context) server.prologue.push('USE mysql');
    server.prologue.push(...settingStatements(options.session_vars));
    const namesakes = (
      await server.rows(`SELECT * FROM mysql.user WHERE User = ${literal(user)}`)
    ).filter((row) => row.is_role !== 'Y');
    const rows = namesakes.filter(
      (row) => everywhere || row.Host?.toLowerCase() === options.host.toLowerCase(),
    );
    if (options.state === 'absent') {
      yield* server.execute(
        `drop the user ${user}`,
        rows.map((row) => `DROP USER ${accountName(user, row.Host)}`),
      );
      return {
        user,
        msg: rows.length > 0 ? 'User deleted' : "User doesn't exist",
        password_changed: false,
      };
    }
    if (everywhere && rows.length === 0)
      throw new ModuleFailure('host_all parameter cannot be used when adding a user');
    const plans: [Statement[], boolean][] = [];
    for (const row of rows.length > 0 ? rows : [undefined])
      plans.push(await planAccount(server, options, row, namesakes));
    yield* server.execute(
      `set up the user ${user}`,
      plans.flatMap(([statements]) => statements),
    );
    const msgIfExisting = server.executed.length > 0 ? 'User updated' : 'User unchanged';
    const msg = rows.length === 0 ? 'User added' : msgIfExisting;
    return { user, msg, password_changed: plans.some(([, setsLogin]) => setsLogin) };
  },
});
