import type { Actor } from '../../../../host/actor.ts';
import type { Environment } from '../../../../host/programs.ts';
import { str } from '../../../../values/repr.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import type { Options, OptionValues } from '../../../kit/options.ts';
import type { Task } from '../../../kit/task.ts';
import { differenceOf, scriptOf, shownOf, withoutNul, type Statement } from '../statements.ts';

export const CONNECTION_OPTIONS = {
  login_user: {
    type: 'str',
    default: 'postgres',
    aliases: ['login'],
    doc: 'The role to log in as.',
  },
  login_password: { type: 'str', default: '', secret: true, doc: "That role's password." },
  login_host: {
    type: 'str',
    default: '',
    aliases: ['host'],
    doc: 'The server. By default, the local socket.',
  },
  login_unix_socket: {
    type: 'str',
    default: '',
    aliases: ['unix_socket'],
    doc: "The folder of the server's socket.",
  },
  port: { type: 'int', default: 5432, aliases: ['login_port'], doc: "The server's port." },
  ssl_mode: {
    type: 'str',
    default: 'prefer',
    choices: ['allow', 'disable', 'prefer', 'require', 'verify-ca', 'verify-full'],
    doc: "libpq's `sslmode`.",
  },
  ca_cert: { type: 'str', aliases: ['ssl_rootcert'], doc: 'A file of the authorities to trust.' },
  ssl_cert: { type: 'path', doc: 'The client certificate.' },
  ssl_key: { type: 'path', doc: "That certificate's key." },
  connect_params: { type: 'dict', doc: "More of libpq's parameters, which win over the options." },
  session_role: { type: 'str', doc: 'The role to switch to after logging in.' },
  trust_input: {
    type: 'bool',
    default: true,
    doc: 'No effect: every name and value is always quoted.',
  },
} as const satisfies Options;

export const CLIENT_NOTE = 'It needs psql, and no Python library.';

type ConnectionOptions = OptionValues<typeof CONNECTION_OPTIONS>;
export type Row = Record<string, string | number | boolean | string[] | null>;

const PSQL_FLAGS = [
  '--no-psqlrc',
  '--quiet',
  '--tuples-only',
  '--no-align',
  '--set=ON_ERROR_STOP=1',
  '--set=VERBOSITY=terse',
];

export function identifier(name: string): string {
  return `"${withoutNul(name).replaceAll('"', '""')}"`;
}

export function literal(text: string): string {
  return `${text.includes('\\') ? 'E' : ''}'${withoutNul(text).replace(/['\\]/g, '$&$&')}'`;
}

/**
 * One database of a server, by way of psql. SQL goes to its input, and a password into its
 * environment.
 */
export class Postgres {
  /** The statements that changed something, or would. */
  readonly executed: string[] = [];
  /** The arguments and the environment with which any of PostgreSQL's programs connects. */
  readonly connection: string[];
  readonly env: Environment;

  constructor(
    readonly task: Task,
    private readonly options: ConnectionOptions,
    database: string,
  ) {
    const { login_host: host, login_unix_socket: socket } = options;
    const { password, ...parameters } = {
      dbname: database,
      user: options.login_user,
      password: options.login_password,
      host: socket && (host === '' || host === 'localhost') ? socket : host,
      port: String(options.port),
      sslmode: options.ssl_mode,
      sslrootcert: options.ca_cert,
      sslcert: options.ssl_cert,
      sslkey: options.ssl_key,
      ...Object.fromEntries(
        (options.connect_params?.entries() ?? []).map(([key, value]) => [str(key), str(value)]),
      ),
    };
    const pairs = Object.entries(parameters).flatMap(([key, value]) =>
      value ? [`${key}='${value.replace(/['\\]/g, '\\$&')}'`] : [],
    );
    this.connection = ['--no-password', `--dbname=${pairs.join(' ')}`];
    this.env = {
      PGCONNECT_TIMEOUT: task.env.PGCONNECT_TIMEOUT ?? '30',
      ...(password ? { PGPASSWORD: password } : {}),
    };
  }

  /** Without an actor, the statements leave nothing changed. */
  private run(statements: readonly Statement[], actor?: Actor): Promise<string> {
    return this.runScript(scriptOf(statements), actor);
  }

  async runScript(script: string, actor?: Actor): Promise<string> {
    const { session_role: role } = this.options;
    const input = scriptOf(role ? [`SET ROLE ${identifier(role)}`] : []) + script;
    const settings = { input, cwd: '/', env: { ...this.env, PGCLIENTENCODING: 'UTF8' } };
    const argv = ['psql', ...PSQL_FLAGS, ...this.connection];
    const { rc, stdout, stderr } = await (actor
      ? actor.run(argv, settings)
      : this.task.probe(argv, settings));
    if (rc === 0) return stdout;
    if (rc === 2) throw new MissingFailure(`unable to connect to database: ${stderr.trim()}`);
    const message = `Database query failed: ${stderr.replace(/^LOCATION: .*/gm, '').trim()}`;
    throw stderr.includes('does not exist')
      ? new MissingFailure(message)
      : new ModuleFailure(message);
  }

  async rows<Shape = Row>(select: string): Promise<Shape[]> {
    return JSON.parse(
      await this.run([`SELECT coalesce(json_agg(t), '[]') FROM (${select}) t`]),
    ) as Shape[];
  }

  async column(select: string): Promise<string[]> {
    return (await this.rows(select)).map((row) => String(Object.values(row)[0]));
  }

  /**
   * Plans statements that are known to be needed. Those on whole databases cannot be in a
   * transaction.
   */
  *execute(
    description: string,
    statements: readonly Statement[],
    { atomic = true } = {},
  ): SyncPlan {
    if (statements.length === 0) return;
    const perform = (actor: Actor): Promise<string> =>
      this.run(atomic ? ['BEGIN', ...statements, 'COMMIT'] : statements, actor);
    yield { kind: 'action', description, difference: differenceOf(statements), perform };
    this.executed.push(...statements.map(shownOf));
  }

  /**
   * Whether statements would change what a query sees. They are tried in a transaction that is
   * rolled back.
   */
  async wouldChange(statements: readonly Statement[], observe: string): Promise<boolean> {
    if (statements.length === 0) return false;
    const digest = `SELECT md5(coalesce(string_agg(t::text, ',' ORDER BY t::text), '')) FROM (${observe}) t`;
    const [before, after] = (await this.run(['BEGIN', digest, ...statements, digest, 'ROLLBACK']))
      .trim()
      .split('\n');
    return before !== after;
  }

  async *converge(description: string, statements: readonly Statement[], observe: string): Plan {
    if (await this.wouldChange(statements, observe)) yield* this.execute(description, statements);
  }
}
