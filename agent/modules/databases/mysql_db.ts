import { resolve } from 'node:path';
import { splitShellWords } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { stateIs } from '../kit/traits.ts';
import { flags } from '../packages/support/arguments.ts';
import { loadDump, readingFrom, runOrFail, saveDump } from './support/dumps.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Mysql,
} from './support/mysql/client.ts';

const NO_SHELL = 'No effect: no shell reads the command, and a failure in any step is noticed.';

const OPTIONS = {
  name: {
    type: 'list',
    required: true,
    aliases: ['db'],
    doc: 'The databases. `all` is for `dump` and `import`.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'dump', 'import', 'present'],
    doc: '`dump` and `import` need `target`.',
  },
  encoding: {
    type: 'str',
    default: '',
    doc: 'The character set of a new database, and of a dump or an import.',
  },
  collation: { type: 'str', default: '', doc: 'The collation of a new database.' },
  target: { type: 'path', doc: 'The SQL file, plain or as .gz, .bz2, .xz or .zst.' },
  chdir: { type: 'path', doc: 'The folder that relative paths start from.' },
  force: {
    type: 'bool',
    default: false,
    doc: 'Goes on with a dump or an import after an SQL error.',
  },
  single_transaction: { type: 'bool', default: false, doc: 'Dumps within one transaction.' },
  quick: { type: 'bool', default: true, doc: 'Dumps a row at a time.' },
  skip_lock_tables: { type: 'bool', default: false, doc: 'Dumps without locking tables.' },
  hex_blob: { type: 'bool', default: false, doc: 'Dumps binary columns in hexadecimal.' },
  ignore_tables: { type: 'list', default: [], doc: 'Tables not to dump, as `database.table`.' },
  master_data: {
    type: 'int',
    default: 0,
    choices: [0, 1, 2],
    doc: "Puts the binary log's position in the dump: 1 as SQL, 2 as a comment.",
  },
  dump_extra_args: { type: 'str', default: '', doc: 'More arguments for the dump program.' },
  restrict_config_file: {
    type: 'bool',
    default: false,
    doc: "Reads `config_file` alone, and not the system's files.",
  },
  config_overrides_defaults: {
    type: 'bool',
    default: false,
    doc: "`config_file`'s host and port win over the defaults.",
  },
  pipefail: { type: 'bool', default: false, doc: NO_SHELL },
  use_shell: { type: 'bool', default: false, doc: NO_SHELL },
  unsafe_login_password: { type: 'bool', default: false, doc: 'No effect: any password works.' },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type DatabaseOptions = OptionValues<typeof OPTIONS>;

function creating(name: string, { encoding, collation }: DatabaseOptions): string {
  const clauses = flags({
    'CHARACTER SET': encoding && literal(encoding),
    COLLATE: collation && literal(collation),
  });
  return ['CREATE DATABASE', identifier(name), ...clauses].join(' ');
}

/** A server may be set to know no case in the names of databases. */
async function knownDatabases(server: Mysql): Promise<(name: string) => boolean> {
  const [folding] = await server.column('SELECT @@lower_case_table_names');
  const fold = (name: string): string => (folding === '0' ? name : name.toLowerCase());
  const existing = (await server.column('SHOW DATABASES')).map(fold);
  return (name) => existing.includes(fold(name));
}

async function* transfer(server: Mysql, options: DatabaseOptions, names: string[]): Plan<boolean> {
  const { task } = server;
  const target = resolve(options.chdir ?? '', options.target ?? '');
  const common = flags({
    '--force': options.force,
    [`--default-character-set=${options.encoding}`]: options.encoding !== '',
  });
  if (options.state === 'import') {
    const switches = flags({
      '--init-command=SET SQL_LOG_BIN = 0': !options.sql_log_bin,
      '--one-database': names.length > 0,
    });
    const argv = [...server.command('client'), ...common, ...switches, '--', ...names];
    yield* loadDump(target, `import ${target}`, (actor, path) =>
      runOrFail(actor, readingFrom(path, argv), options.chdir),
    );
    return true;
  }
  const switches = flags({
    '--single-transaction': options.single_transaction,
    [options.quick ? '--quick' : '--skip-quick']: true,
    '--skip-lock-tables': options.skip_lock_tables,
    '--hex-blob': options.hex_blob,
    [`--master-data=${options.master_data}`]: options.master_data > 0,
    '--all-databases': names.length === 0,
    '--databases': names.length > 1,
    // With its date, no dump would be like the one before.
    '--skip-dump-date': true,
  });
  const extra = [
    ...options.ignore_tables.map((table) => `--ignore-table=${table}`),
    ...splitShellWords(options.dump_extra_args),
  ];
  return yield* saveDump(task, target, `dump ${options.name.join(', ')}`, (actor, path) => {
    const argv = [
      ...server.command('dump'),
      ...common,
      ...switches,
      `--result-file=${path}`,
      ...extra,
      '--',
      ...names,
    ];
    return runOrFail(actor, argv, options.chdir);
  });
}

export default defineModule({
  name: 'mysql_db',
  collection: 'community.mysql',
  summary: 'Makes, drops, dumps and imports databases of MariaDB or MySQL.',
  notes: [
    CLIENT_NOTE,
    'A dump that fails leaves the old file, and one that is like it is not `changed`.',
    '`import` is `changed` every time.',
  ],
  testedWith: 'MariaDB 10.11; not with MySQL',
  options: OPTIONS,
  rules: {
    requiredIf: [
      ['state', 'dump', ['target']],
      ['state', 'import', ['target']],
    ],
  },
  traits: { changesUnprompted: stateIs('dump'), actsBlindly: stateIs('import') },
  returns: {
    'db, db_list': 'The databases, as text and as a list.',
    executed_commands: 'The statements that changed something.',
  },
  async *plan(options, task) {
    const { state } = options;
    const given = options.name.map((name) => name.trim());
    const transfers = state === 'dump' || state === 'import';
    if (given.length === 0) throw new ModuleFailure('Please provide at least one database name');
    if (given.join() === 'all' && !transfers)
      throw new ModuleFailure(
        "name is not allowed to equal 'all' unless state equals import, or dump.",
      );
    if (state === 'import' && given.length > 1)
      throw new ModuleFailure('Multiple databases are not supported with state=import');
    const names = given.join() === 'all' ? [] : given;
    const server = await Mysql.connect(task, options);
    const exists = await knownDatabases(server);
    const missing = names.filter((name) => !exists(name));
    if (state === 'dump' && missing.length > 0)
      throw new MissingFailure(`Cannot dump database(s) ${missing.join(', ')} - not found`);
    const dropping = names.filter(exists).map((name) => `DROP DATABASE ${identifier(name)}`);
    yield* server.execute(
      `set up ${given.join(', ')}`,
      state === 'absent' ? dropping : missing.map((name) => creating(name, options)),
    );
    const changed = transfers ? yield* transfer(server, options, names) : undefined;
    return { changed, db: given.join(' '), db_list: given, executed_commands: server.executed };
  },
});
