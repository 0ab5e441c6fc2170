import { join, resolve } from 'node:path';
import type { Actor } from '../../../../host/actor.ts';
import { statOf } from '../../../../host/files.ts';
import { onLiveHost } from '../../../../host/overlay/current.ts';
import type { ProgramResult } from '../../../../host/programs.ts';
import { writeScratch } from '../../../../host/scratch-files.ts';
import { scratchFolder } from '../../../../host/temporary.ts';
import type { Dict } from '../../../../values/dict.ts';
import { str } from '../../../../values/repr.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Options, OptionValues } from '../../../kit/options.ts';
import type { Task } from '../../../kit/task.ts';
import {
  differenceOf,
  keyword,
  scriptOf,
  shownOf,
  withoutNul,
  type Statement,
} from '../statements.ts';

export const CONNECTION_OPTIONS = {
  login_user: { type: 'str', doc: 'The user to log in as.' },
  login_password: { type: 'str', secret: true, doc: "That user's password." },
  login_host: {
    type: 'str',
    default: 'localhost',
    doc: 'The server. `localhost` on the usual port means its socket.',
  },
  login_port: { type: 'int', default: 3306, doc: "The server's port." },
  login_unix_socket: { type: 'str', doc: "The server's socket." },
  config_file: {
    type: 'path',
    default: '~/.my.cnf',
    doc: 'An option file with a user and a password; empty for none.',
  },
  check_implicit_admin: {
    type: 'bool',
    default: false,
    doc: 'First tries to log in as root with no password.',
  },
  connect_timeout: { type: 'int', default: 30, doc: 'Seconds to wait for the server.' },
  ca_cert: { type: 'path', aliases: ['ssl_ca'], doc: 'A file of the authorities to trust.' },
  client_cert: { type: 'path', aliases: ['ssl_cert'], doc: 'The client certificate.' },
  client_key: { type: 'path', aliases: ['ssl_key'], doc: "That certificate's key." },
  check_hostname: { type: 'bool', doc: "Checks that the server's certificate has its name." },
  sql_log_bin: {
    type: 'bool',
    default: true,
    doc: 'With `false`, the changes stay out of the binary log.',
  },
} as const satisfies Options;

export const CLIENT_NOTE = 'It needs the mariadb or mysql client, and no Python library.';

export type ConnectionOptions = OptionValues<typeof CONNECTION_OPTIONS> & {
  restrict_config_file?: boolean;
  config_overrides_defaults?: boolean;
};
export type Row = Record<string, string | undefined>;

const SYSTEM_FILES = ['/etc/my.cnf', '/etc/mysql/my.cnf'];
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', '0': '\0', '\\': '\\' };

export function identifier(name: string): string {
  return `\`${withoutNul(name).replaceAll('`', '``')}\``;
}

export function literal(text: string): string {
  return `'${withoutNul(text).replace(/['\\]/g, '$&$&')}'`;
}

/** For the option `session_vars`. */
export function settingStatements(variables: Dict | undefined): string[] {
  return (variables?.entries() ?? []).map(([name, value]) => {
    const isText = typeof value === 'string' && !/^\d+$/.test(value);
    const setting = isText ? literal(value) : str(value).replace(/[^\w.-]/g, '');
    return `SET SESSION ${keyword(str(name), 'session variable')} = ${setting}`;
  });
}

/** The client may repeat the statement that failed, password and all. */
export function errorOf({ stderr }: ProgramResult): string {
  return /^ERROR.*/m.exec(stderr)?.[0] ?? stderr.trim();
}

/** The options for a client, in a private file, since a password must not be on a command line. */
function writeOptionFile(options: ConnectionOptions): string {
  const {
    login_host: host,
    login_port: port,
    login_unix_socket: socket,
    check_hostname: checksName,
  } = options;
  const keepsFile = options.config_overrides_defaults;
  const networkHost = keepsFile && host === 'localhost' ? undefined : host;
  const settings = {
    user: options.login_user,
    password: options.login_password,
    host: socket ? 'localhost' : networkHost,
    port:
      socket || (port === 3306 && (keepsFile || host === 'localhost')) ? undefined : String(port),
    protocol: !socket && port !== 3306 ? 'tcp' : undefined,
    socket,
    'ssl-ca': options.ca_cert,
    'ssl-cert': options.client_cert,
    'ssl-key': options.client_key,
    // Each client knows one of the two, and "loose" has it pass over the other.
    'loose-ssl-verify-server-cert':
      checksName === undefined ? undefined : String(Number(checksName)),
    'loose-ssl-mode': checksName ? 'VERIFY_IDENTITY' : undefined,
  };
  const included = [
    ...(options.restrict_config_file ? [] : SYSTEM_FILES),
    options.config_file,
  ].filter(
    // The client reads the real files, and the real server takes the password that is in them.
    (path) => path && onLiveHost(() => statOf(path)),
  );
  const quoted = (text: string): string =>
    `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const lines = Object.entries(settings).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${quoted(value)}`],
  );
  const path = join(scratchFolder(), 'client.cnf');
  const includes = included.map((file) => `!include ${resolve(file)}`);
  writeScratch(path, [...includes, '[client]', ...lines, ''].join('\n'), 0o600);
  return path;
}

/** A MariaDB or MySQL server, by way of its client. */
export class Mysql {
  /** The statements that changed something, or would. */
  readonly executed: string[] = [];
  /**
   * Statements that start each session. With no SQL mode, quoting means what `literal` takes it to.
   */
  readonly prologue = ["SET SESSION sql_mode = ''"];
  isMariadb = false;
  private readonly optionFile: string;

  constructor(
    readonly task: Task,
    readonly options: ConnectionOptions,
  ) {
    this.optionFile = writeOptionFile(options);
  }

  static async connect(task: Task, options: ConnectionOptions): Promise<Mysql> {
    const asRoot = options.check_implicit_admin
      ? [{ ...options, login_user: 'root', login_password: '' }]
      : [];
    let reason = '';
    for (const login of [...asRoot, options]) {
      const server = new Mysql(task, login);
      const { rc, stdout, stderr } = await server.attempt(['SELECT VERSION()']);
      server.isMariadb = stdout.includes('MariaDB');
      if (rc === 0) return server;
      reason = stderr.trim();
    }
    throw new MissingFailure(
      'unable to connect to database, check login_user and login_password are correct or ' +
        `${options.config_file} has the credentials. Exception message: ${reason}`,
    );
  }

  /** The start of a command line. MariaDB is giving up MySQL's names for its programs. */
  command(program: 'client' | 'dump'): string[] {
    const newer = program === 'dump' ? 'mariadb-dump' : 'mariadb';
    const older = program === 'dump' ? 'mysqldump' : 'mysql';
    return [
      this.task.findProgram(newer) ?? this.task.requireProgram(older),
      `--defaults-file=${this.optionFile}`,
    ];
  }

  /** Without an actor, the statements leave nothing changed. */
  attempt(statements: readonly Statement[], actor?: Actor): Promise<ProgramResult> {
    return this.send(scriptOf([...this.prologue, ...statements]), [], actor);
  }

  /** Returns the client a script as it is, with more switches. */
  send(input: string, more: readonly string[], actor?: Actor): Promise<ProgramResult> {
    const switches = [
      '--batch',
      '--binary-mode',
      '--column-names',
      '--skip-force',
      '--default-character-set=utf8mb4',
    ];
    const argv = [
      ...this.command('client'),
      ...switches,
      ...more,
      `--connect-timeout=${this.options.connect_timeout}`,
    ];
    return actor ? actor.run(argv, { input }) : this.task.probe(argv, { input });
  }

  private async run(statements: readonly Statement[], actor?: Actor): Promise<string> {
    const result = await this.attempt(statements, actor);
    if (result.rc !== 0) throw new ModuleFailure(errorOf(result));
    return result.stdout;
  }

  async rows(select: string): Promise<Row[]> {
    const unescaped = (field: string): string =>
      field.replace(/\\([nt0\\])/g, (_, letter: string) => ESCAPES[letter] ?? '');
    const [names = [], ...rows] = (await this.run([select]))
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t').map(unescaped));
    return rows.map((fields) => Object.fromEntries(names.map((name, at) => [name, fields[at]])));
  }

  async column(select: string): Promise<string[]> {
    return (await this.rows(select)).map((row) => Object.values(row)[0] ?? '');
  }

  /** All in one session, which outlasts a change to its own password. */
  *execute(description: string, statements: readonly Statement[]): SyncPlan {
    if (statements.length === 0) return;
    const perform = (actor: Actor): Promise<string> =>
      this.run(
        [...(this.options.sql_log_bin ? [] : ['SET SQL_LOG_BIN = 0']), ...statements],
        actor,
      );
    yield { kind: 'action', description, difference: differenceOf(statements), perform };
    this.executed.push(...statements.map(shownOf));
  }
}
