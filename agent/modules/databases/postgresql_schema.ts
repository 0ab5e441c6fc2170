import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Postgres,
  type Row,
} from './support/postgresql/client.ts';

const OPTIONS = {
  name: { type: 'str', required: true, aliases: ['schema'], doc: 'The schema.' },
  login_db: {
    type: 'str',
    default: 'postgres',
    aliases: ['db', 'database'],
    doc: 'The database that it is in.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it exists.',
  },
  owner: { type: 'str', default: '', doc: 'The role that owns it.' },
  comment: { type: 'str', doc: 'Its comment. An empty one removes it.' },
  cascade_drop: {
    type: 'bool',
    default: false,
    doc: 'Drops it with all that it holds. Otherwise it must be empty.',
  },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

function statementsFor(held: Row | undefined, options: OptionValues<typeof OPTIONS>): string[] {
  const { owner, comment } = options;
  const schema = `SCHEMA ${identifier(options.name)}`;
  if (options.state === 'absent')
    return held ? [`DROP ${schema}${options.cascade_drop ? ' CASCADE' : ''}`] : [];
  const statements: string[] = [];
  if (!held)
    statements.push(`CREATE ${schema}${owner ? ` AUTHORIZATION ${identifier(owner)}` : ''}`);
  else if (owner && owner !== held.owner)
    statements.push(`ALTER ${schema} OWNER TO ${identifier(owner)}`);
  if (comment !== undefined && comment !== (held?.comment ?? '')) {
    statements.push(`COMMENT ON ${schema} IS ${literal(comment)}`);
  }
  return statements;
}

export default defineModule({
  name: 'postgresql_schema',
  collection: 'community.postgresql',
  summary: 'Manages a schema of a PostgreSQL database.',
  notes: [CLIENT_NOTE],
  testedWith: 'PostgreSQL 17',
  options: OPTIONS,
  returns: { schema: 'The schema.', queries: 'The statements that changed something.' },
  async *plan(options, task) {
    const { name } = options;
    const server = new Postgres(task, options, options.login_db);
    const [held] = await server.rows(`SELECT pg_get_userbyid(nspowner) AS owner,
      obj_description(oid, 'pg_namespace') AS comment FROM pg_namespace WHERE nspname = ${literal(name)}`);
    const verb = options.state === 'absent' ? 'drop' : 'set up';
    yield* server.execute(`${verb} the schema ${name}`, statementsFor(held, options));
    return { schema: name, queries: server.executed };
  },
});
