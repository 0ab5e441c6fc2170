import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { flags } from '../packages/support/arguments.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Postgres,
} from './support/postgresql/client.ts';

const OPTIONS = {
  name: { type: 'str', required: true, aliases: ['ext'], doc: 'The extension.' },
  login_db: { type: 'str', required: true, aliases: ['db'], doc: 'The database that it is in.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the database has it.',
  },
  version: {
    type: 'str',
    doc: 'The version to make or update to, or `latest`. Without it, any version will do.',
  },
  schema: { type: 'str', doc: 'The schema of its objects, when it is made.' },
  cascade: {
    type: 'bool',
    default: false,
    doc: 'Makes the extensions that it needs, or drops all that needs it.',
  },
  comment: { type: 'str', doc: 'Its comment. An empty one removes it.' },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type ExtensionOptions = OptionValues<typeof OPTIONS>;

interface Installed {
  version: string;
  schema: string;
  comment: string | null;
}

interface Available {
  latest: string;
  comment: string | null;
}

async function installed(server: Postgres, name: string): Promise<Installed | undefined> {
  const [row] = await server.rows<Installed>(`SELECT extversion AS version, nspname AS schema,
      obj_description(e.oid, 'pg_extension') AS comment
    FROM pg_extension e JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = ${literal(name)}`);
  return row;
}

async function available(server: Postgres, name: string): Promise<Available> {
  const [row] = await server.rows<Available>(
    'SELECT default_version AS latest, ' +
      `comment FROM pg_available_extensions WHERE name = ${literal(name)}`,
  );
  if (row) return row;
  throw new MissingFailure(`Extension ${name} is not available: install the package that has it`);
}

async function updating(
  server: Postgres,
  held: Installed,
  options: ExtensionOptions,
): Promise<string[]> {
  const { name, version, schema } = options;
  if (schema && schema !== held.schema) {
    server.task.warn(
      `The extension ${name} stays in the schema ${held.schema}: \`schema\` is only for making it`,
    );
  }
  const target = version === 'latest' ? (await available(server, name)).latest : version;
  if (!target || target === held.version) return [];
  const paths = await server.rows(`SELECT 1 FROM pg_extension_update_paths(${literal(name)})
    WHERE source = ${literal(held.version)} AND target = ${literal(target)} AND path IS NOT NULL`);
  if (paths.length > 0) return [`ALTER EXTENSION ${identifier(name)} UPDATE TO ${literal(target)}`];
  throw new ModuleFailure(
    `Passed version '${target}' has no valid update path from the currently installed version ` +
      `'${held.version}'`,
  );
}

function creating({ name, version, schema, cascade }: ExtensionOptions): string {
  const clauses = flags({
    'WITH SCHEMA': schema && identifier(schema),
    VERSION: version && version !== 'latest' && literal(version),
    CASCADE: cascade,
  });
  return ['CREATE EXTENSION', identifier(name), ...clauses].join(' ');
}

async function statementsFor(
  server: Postgres,
  held: Installed | undefined,
  options: ExtensionOptions,
): Promise<string[]> {
  const { name, comment } = options;
  const extension = `EXTENSION ${identifier(name)}`;
  if (options.state === 'absent')
    return held ? [`DROP ${extension}${options.cascade ? ' CASCADE' : ''}`] : [];
  // A new extension comes with a comment of its own.
  const heldComment = (held ?? (await available(server, name))).comment ?? '';
  const statements = held ? await updating(server, held, options) : [creating(options)];
  if (comment !== undefined && comment !== heldComment) {
    statements.push(`COMMENT ON ${extension} IS ${literal(comment)}`);
  }
  return statements;
}

export default defineModule({
  name: 'postgresql_ext',
  collection: 'community.postgresql',
  summary: 'Manages an extension of a PostgreSQL database.',
  notes: [
    CLIENT_NOTE,
    'An extension that is in another schema than `schema` stays there, with a warning.',
  ],
  testedWith: 'PostgreSQL 17',
  options: OPTIONS,
  traits: { changesUnprompted: ({ version }) => version === 'latest' },
  returns: {
    'db, ext': 'The database and the extension.',
    'prev_version, version': 'Its version before and after; empty for none.',
    queries: 'The statements that changed something.',
  },
  async *plan(options, task) {
    const { name, login_db: db } = options;
    const server = new Postgres(task, options, db);
    const held = await installed(server, name);
    const statements = await statementsFor(server, held, options);
    yield* server.execute(
      `${options.state === 'absent' ? 'drop' : 'set up'} the extension ${name}`,
      statements,
    );
    const now = statements.length > 0 ? await installed(server, name) : held;
    return {
      db,
      ext: name,
      prev_version: held?.version ?? '',
      version: now?.version ?? '',
      queries: server.executed,
    };
  },
});
