// The clauses of CREATE USER and ALTER USER that an account lacks.
import { createHash } from 'node:crypto';
import { str } from '../../../../values/repr.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { withSecret, type Statement } from '../statements.ts';
import { identifier, literal, Mysql, type Row } from './client.ts';
import type { UserOptions } from './user-options.ts';

/**
 * How an account logs in: with what its plugin stores, or with a password that the plugin hashes
 * itself.
 */
export interface Login {
  plugin: string;
  stored?: string;
  password?: string;
}

const NATIVE = 'mysql_native_password';
const LIMIT_COLUMNS: Record<string, string> = {
  MAX_QUERIES_PER_HOUR: 'max_questions',
  MAX_UPDATES_PER_HOUR: 'max_updates',
  MAX_CONNECTIONS_PER_HOUR: 'max_connections',
  MAX_USER_CONNECTIONS: 'max_user_connections',
  MAX_STATEMENT_TIME: 'max_statement_time',
};
const TLS_COLUMNS: Record<string, string> = {
  CIPHER: 'ssl_cipher',
  ISSUER: 'x509_issuer',
  SUBJECT: 'x509_subject',
};

function nativeHash(password: string): string {
  const inner = createHash('sha1').update(password).digest();
  return `*${createHash('sha1').update(inner).digest('hex').toUpperCase()}`;
}

export function loginOf({ plugin, authentication_string: stored, Password: older }: Row): Login {
  return { plugin: plugin || NATIVE, stored: (stored === 'NULL' ? '' : stored) || (older ?? '') };
}

export function wantedLogin(options: UserOptions): Login | undefined {
  const { password, plugin, plugin_hash_string: stored, plugin_auth_string: secret } = options;
  if (password) {
    if (options.encrypted && !/^\*[0-9A-F]{40}$/i.test(password)) {
      throw new ModuleFailure(
        'encrypted was specified however it does not appear to be a valid hash expecting: ' +
          '*SHA1(SHA1(your_password))',
      );
    }
    return {
      plugin: NATIVE,
      stored: options.encrypted ? password.toUpperCase() : nativeHash(password),
    };
  }
  if (!plugin) return undefined;
  if (stored || !secret) return { plugin, stored };
  if (plugin === NATIVE) return { plugin, stored: nativeHash(secret) };
  return plugin.endsWith('pam') ? { plugin, stored: secret } : { plugin, password: secret };
}

/** A hash with a salt of the plugin's own can be checked only by logging in. */
export async function hasLogin(server: Mysql, row: Row, wanted: Login): Promise<boolean> {
  const held = loginOf(row);
  if (held.plugin !== wanted.plugin) return false;
  if (wanted.password === undefined)
    return wanted.stored === undefined || wanted.stored === held.stored;
  const own = new Mysql(server.task, {
    ...server.options,
    login_user: row.User,
    login_password: wanted.password,
  });
  return (
    (await own.attempt(['SELECT CURRENT_USER()'])).stdout.split('\n')[1] ===
    `${row.User}@${row.Host}`
  );
}

export function identified(
  server: Mysql,
  head: string,
  { plugin, stored, password }: Login,
): Statement {
  const clause = `${head} IDENTIFIED WITH ${identifier(plugin)}`;
  if (password === undefined) return stored ? withSecret(`${clause} AS`, literal(stored)) : clause;
  return server.isMariadb
    ? withSecret(`${clause} USING`, `PASSWORD(${literal(password)})`)
    : withSecret(`${clause} BY`, literal(password));
}

export function tlsClause(
  row: Row | undefined,
  { tls_requires: given }: UserOptions,
): string | undefined {
  if (!given) return undefined;
  const wanted = new Map(
    given.entries().map(([key, value]) => [str(key).toUpperCase(), str(value)]),
  );
  const unknown = [...wanted.keys()].find(
    (key) => !(key in TLS_COLUMNS) && key !== 'SSL' && key !== 'X509',
  );
  if (unknown !== undefined) throw new ModuleFailure(`Invalid tls_requires specified: ${unknown}`);
  const details = [...wanted].filter(([key]) => key in TLS_COLUMNS);
  if (details.length > 0) {
    const fits = Object.entries(TLS_COLUMNS).every(
      ([key, column]) => row?.[column] === (wanted.get(key) ?? ''),
    );
    return fits
      ? undefined
      : `REQUIRE ${details.map(([key, value]) => `${key} ${literal(value)}`).join(' AND ')}`;
  }
  const word = (['X509', 'SSL'] as const).find((each) => wanted.has(each)) ?? 'NONE';
  const type = { X509: 'X509', SSL: 'ANY', NONE: '' }[word];
  return (row?.ssl_type ?? '') === type ? undefined : `REQUIRE ${word}`;
}

export function limitsClause(
  row: Row | undefined,
  { resource_limits: given }: UserOptions,
): string | undefined {
  const limits = (given?.entries() ?? []).flatMap(([key, value]) => {
    const name = str(key).toUpperCase();
    const amount = str(value);
    const column = LIMIT_COLUMNS[name];
    if (column === undefined || !/^-?\d+(\.\d+)?$/.test(amount))
      throw new ModuleFailure(`resource_limits: ${name} cannot be ${amount}`);
    return Number(row?.[column] ?? 0) === Number(amount) ? [] : [`${name} ${amount}`];
  });
  return limits.length > 0 ? `WITH ${limits.join(' ')}` : undefined;
}

/** `definition` is what SHOW CREATE USER gives. */
export function expiryAndLockClauses(definition: string, options: UserOptions): string[] {
  const { password_expire: expiry, password_expire_interval: days, locked } = options;
  const expiries = [
    ...definition.matchAll(/PASSWORD EXPIRE(?: NEVER| DEFAULT| INTERVAL \d+ DAY)?/g),
  ].map(([clause]) => clause);
  const isDefault = !expiries.some((clause) => /NEVER|INTERVAL/.test(clause));
  const when = { now: '', never: ' NEVER', default: ' DEFAULT', interval: ` INTERVAL ${days} DAY` };
  const wanted = expiry && `PASSWORD EXPIRE${when[expiry]}`;
  return [
    ...(wanted && !(expiry === 'default' ? isDefault : expiries.includes(wanted)) ? [wanted] : []),
    ...(locked !== undefined && locked !== definition.includes('ACCOUNT LOCK')
      ? [locked ? 'ACCOUNT LOCK' : 'ACCOUNT UNLOCK']
      : []),
  ];
}
