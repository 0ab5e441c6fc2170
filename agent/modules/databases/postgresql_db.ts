import { extname } from 'node:path';
import type { Actor } from '../../host/actor.ts';
import type { Fields } from '../../values/convert.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { programFailure } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { flags } from '../packages/support/arguments.ts';
import { loadDump, saveDump } from './support/dumps.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Postgres,
  type Row,
} from './support/postgresql/client.ts';

const OPTIONS = {
  name: { type: 'str', required: true, aliases: ['db'], doc: 'The database.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'dump', 'present', 'rename', 'restore'],
    doc: '`dump`, `restore` and `rename` need `target`.',
  },
  owner: { type: 'str', default: '', doc: 'The role that owns it.' },
  template: { type: 'str', default: '', doc: 'The database to copy when it is made.' },
  encoding: {
    type: 'str',
    default: '',
    doc: 'Its encoding. Like the locale, it cannot change later.',
  },
  lc_collate: { type: 'str', default: '', doc: 'Its sort order.' },
  lc_ctype: { type: 'str', default: '', doc: 'Its classes of characters.' },
  icu_locale: { type: 'str', default: '', doc: 'Its ICU locale.' },
  locale_provider: { type: 'str', default: '', doc: '`libc` or `icu`.' },
  conn_limit: {
    type: 'str',
    default: '',
    doc: 'How many connections it takes; -1 for any number.',
  },
  tablespace: { type: 'path', default: '', doc: 'Its tablespace.' },
  comment: { type: 'str', doc: 'Its comment.' },
  force: { type: 'bool', default: false, doc: 'Ends its sessions in order to drop it.' },
  target: {
    type: 'path',
    default: '',
    doc: "The new name, or the dump: SQL (plain, .gz, .bz2, .xz), or pg_dump's .tar, .pgc or .dir.",
  },
  target_opts: { type: 'str', default: '', doc: 'More arguments for pg_dump, pg_restore or psql.' },
  dump_extra_args: { type: 'str', default: '', doc: 'More arguments for pg_dump.' },
  maintenance_db: { type: 'str', default: 'postgres', doc: 'The database to connect to.' },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type DatabaseOptions = OptionValues<typeof OPTIONS>;

const ARCHIVE_FORMATS: Record<string, string> = { '.tar': 't', '.pgc': 'c', '.dir': 'd' };

async function findDatabase(
  server: Postgres,
  name: string,
  encoding = '',
): Promise<Row | undefined> {
  const [row] = await server.rows(`SELECT d.*, pg_get_userbyid(datdba) AS owner, spcname,
      pg_char_to_encoding(${literal(encoding)}) = encoding AS has_encoding,
      shobj_description(d.oid, 'pg_database') AS comment
    FROM pg_database d JOIN pg_tablespace s ON s.oid = dattablespace WHERE datname = ${literal(name)}`);
  return row;
}

function checkFixedSettings(held: Row, options: DatabaseOptions): void {
  const plain = (locale: unknown): string => String(locale).toLowerCase().replace('utf-8', 'utf8');
  const differing = {
    encoding: options.encoding && !held.has_encoding,
    LC_COLLATE: options.lc_collate && plain(options.lc_collate) !== plain(held.datcollate),
    LC_CTYPE: options.lc_ctype && plain(options.lc_ctype) !== plain(held.datctype),
    ICU_LOCALE: options.icu_locale && options.icu_locale !== (held.daticulocale ?? held.datlocale),
    LOCALE_PROVIDER:
      options.locale_provider &&
      options.locale_provider.replace('libc', 'c')[0] !== held.datlocprovider,
  };
  const [setting] = Object.entries(differing).find(([, differs]) => differs) ?? [];
  if (setting)
    throw new ModuleFailure(
      `Changing ${setting === 'encoding' ? 'database encoding' : setting} is not supported.`,
    );
}

function statementsFor(held: Row | undefined, options: DatabaseOptions): string[] {
  const { owner, tablespace, comment, conn_limit: limit } = options;
  if (!/^(-?\d+)?$/.test(limit))
    throw new ModuleFailure(`conn_limit must be a number, got: ${limit}`);
  const database = `DATABASE ${identifier(options.name)}`;
  const commenting =
    comment !== undefined && comment !== (held?.comment ?? '')
      ? [`COMMENT ON ${database} IS ${literal(comment)}`]
      : [];
  if (held) {
    checkFixedSettings(held, options);
    const alterations = [
      owner && owner !== held.owner && `OWNER TO ${identifier(owner)}`,
      limit && Number(limit) !== held.datconnlimit && `CONNECTION LIMIT ${limit}`,
      tablespace && tablespace !== held.spcname && `SET TABLESPACE ${identifier(tablespace)}`,
    ];
    return [
      ...alterations.flatMap((clause) => (clause ? [`ALTER ${database} ${clause}`] : [])),
      ...commenting,
    ];
  }
  const clauses = flags({
    OWNER: owner && identifier(owner),
    TEMPLATE: options.template && identifier(options.template),
    ENCODING: options.encoding && literal(options.encoding),
    LC_COLLATE: options.lc_collate && literal(options.lc_collate),
    LC_CTYPE: options.lc_ctype && literal(options.lc_ctype),
    ICU_LOCALE: options.icu_locale && literal(options.icu_locale),
    LOCALE_PROVIDER: options.locale_provider && literal(options.locale_provider),
    TABLESPACE: tablespace && identifier(tablespace),
    'CONNECTION LIMIT': limit,
  });
  return [['CREATE', database, ...clauses].join(' '), ...commenting];
}

async function renaming(
  server: Postgres,
  { name, target }: DatabaseOptions,
  exists: boolean,
): Promise<string[]> {
  const isTaken = (await findDatabase(server, target)) !== undefined;
  if (exists && isTaken) throw new ModuleFailure('Both the source and the target databases exist.');
  if (!exists && !isTaken)
    throw new MissingFailure('The source and the target databases do not exist.');
  return exists ? [`ALTER DATABASE ${identifier(name)} RENAME TO ${identifier(target)}`] : [];
}

async function* transfer(task: Task, options: DatabaseOptions): Plan<Fields> {
  const { name, target } = options;
  const { connection, env } = new Postgres(task, options, name);
  const format = ARCHIVE_FORMATS[extname(target)];
  let output: Fields = {};
  const run = async (actor: Actor, program: string, args: string[]): Promise<void> => {
    const argv = [program, ...connection, ...splitShellWords(options.target_opts), ...args];
    const result = await actor.run(argv, { env });
    if (result.rc !== 0) throw programFailure(`${program} failed`, result);
    if (result.stderr.includes('ERROR:'))
      task.warn(`Some statements of ${target} failed: ${result.stderr.trim()}`);
    output = { rc: 0, msg: result.stdout, stderr: result.stderr, cmd: argv.join(' ') };
  };
  const role = flags({ '--role': options.session_role });
  if (options.state === 'restore') {
    const switching = flags({
      '--command': options.session_role && `SET ROLE ${identifier(options.session_role)}`,
    });
    yield* loadDump(target, `restore ${name}`, (actor, path) =>
      format
        ? run(actor, 'pg_restore', [...role, path])
        : run(actor, 'psql', ['--no-psqlrc', ...switching, '--file', path]),
    );
    return output;
  }
  const dump = (actor: Actor, path: string): Promise<void> =>
    run(actor, 'pg_dump', [
      ...role,
      ...flags({ '--format': format, '--file': path }),
      ...splitShellWords(options.dump_extra_args),
    ]);
  if (format === 'd')
    yield { kind: 'action', description: `dump ${name}`, perform: (actor) => dump(actor, target) };
  const changed = format === 'd' || (yield* saveDump(task, target, `dump ${name}`, dump));
  return { ...output, changed };
}

export default defineModule({
  name: 'postgresql_db',
  collection: 'community.postgresql',
  summary: 'Makes, drops, renames, dumps and restores PostgreSQL databases.',
  notes: [
    CLIENT_NOTE,
    'A dump that fails leaves the old file. `restore` runs, and is `changed`, every time.',
  ],
  testedWith: 'PostgreSQL 15',
  options: OPTIONS,
  traits: { changesUnprompted: stateIs('dump'), actsBlindly: stateIs('restore') },
  returns: { db: 'The database.', executed_commands: 'The statements that changed something.' },
  async *plan(options, task) {
    const { name, state } = options;
    if (state !== 'present' && state !== 'absent' && !options.target) {
      throw new ModuleFailure(
        `The "target" option must be defined when the "${state}" option is used.`,
      );
    }
    if (state === 'dump' || state === 'restore')
      return { ...(yield* transfer(task, options)), db: name, executed_commands: [] };
    const server = new Postgres(task, options, options.maintenance_db);
    const held = await findDatabase(server, name, options.encoding);
    const dropping = held
      ? [`DROP DATABASE ${identifier(name)}${options.force ? ' WITH (FORCE)' : ''}`]
      : [];
    const settling = state === 'present' ? statementsFor(held, options) : dropping;
    const statements =
      state === 'rename' ? await renaming(server, options, held !== undefined) : settling;
    yield* server.execute(`set up the database ${name}`, statements, { atomic: false });
    return { db: name, executed_commands: server.executed };
  },
});
