import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import {
  CLIENT_NOTE,
  CONNECTION_OPTIONS,
  identifier,
  literal,
  Postgres,
} from './support/postgresql/client.ts';
import {
  grantee,
  GRANTS,
  isImplicitRole,
  objectName,
  privilegeList,
} from './support/postgresql/grants.ts';
import { keyword, splitOutside } from './support/statements.ts';

const OPTIONS = {
  database: {
    type: 'str',
    required: true,
    aliases: ['db', 'login_db'],
    doc: 'The database to connect to.',
  },
  roles: {
    type: 'str',
    required: true,
    aliases: ['role'],
    doc: 'Who gets or loses the privileges, or `PUBLIC`.',
  },
  privs: { type: 'str', aliases: ['priv'], doc: 'The privileges, with commas between.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether they are granted or revoked.',
  },
  type: {
    type: 'str',
    default: 'table',
    choices: Object.keys(GRANTS) as (keyof typeof GRANTS)[],
    doc: 'What `objs` are.',
  },
  objs: {
    type: 'str',
    aliases: ['obj'],
    doc:
      'The objects, or `ALL_IN_SCHEMA`. A function is spelled `name(int:text)`. For `default_privs`: `TABLES`, ' +
      '`SEQUENCES`, `FUNCTIONS`, `TYPES`, `SCHEMAS` or `ALL_DEFAULT`.',
  },
  schema: {
    type: 'str',
    doc: "The objects' schema: `public` unless given, and none if `not-specified`.",
  },
  grant_option: {
    type: 'bool',
    aliases: ['admin_option'],
    doc: 'Whether the roles may pass the privileges on.',
  },
  target_roles: {
    type: 'str',
    doc: 'For `default_privs`, the roles whose future objects are meant.',
  },
  usage_on_types: {
    type: 'bool',
    default: true,
    doc: 'Default privileges come with USAGE on types.',
  },
  fail_on_role: {
    type: 'bool',
    default: true,
    doc: 'With `false`, a role that does not exist is only a warning.',
  },
  password: { type: 'str', default: '', secret: true, doc: 'An older name of `login_password`.' },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

type PrivilegeOptions = OptionValues<typeof OPTIONS>;

const IN_SCHEMAS = ['table', 'sequence', 'function', 'procedure', 'type', 'default_privs'];

function schemaOf({ type, schema }: PrivilegeOptions): string | undefined {
  if (IN_SCHEMAS.includes(type)) return schema === 'not-specified' ? undefined : schema || 'public';
  if (schema) throw new ModuleFailure(`Argument "schema" is not allowed for type "${type}".`);
  return undefined;
}

/** A type's name cannot be quoted, since `int` is not `"int"`. */
function routineName(text: string): string {
  const [, name, types = ''] = /^([^(]+)\(([\w .:,[\]]*)\)$/.exec(text) ?? [];
  if (name === undefined)
    throw new ModuleFailure(`Illegal function / procedure signature: "${text}".`);
  return `${objectName(name.trim())}(${types.replaceAll(':', ', ')})`;
}

/** What stands between GRANT and TO. */
function subjectOf(options: PrivilegeOptions): string {
  const { type, privs = '' } = options;
  const objects = splitOutside(
    options.objs ?? (type === 'database' ? identifier(options.database) : ''),
    ',',
  );
  if (objects.length === 0)
    throw new ModuleFailure(`Argument "objs" is required for type "${type}".`);
  if (type === 'group') return objects.map(objectName).join(', ');
  const schema = schemaOf(options);
  const kind = type.replaceAll('_', ' ').toUpperCase();
  if (options.objs === 'ALL_IN_SCHEMA')
    return `${privilegeList(privs)} ON ALL ${kind}S IN SCHEMA ${identifier(schema ?? 'public')}`;
  const nameOf = type === 'function' || type === 'procedure' ? routineName : objectName;
  const names = objects.map(
    (name) => (schema === undefined ? '' : `${identifier(schema)}.`) + nameOf(name),
  );
  return `${privilegeList(privs)} ON ${kind} ${names.join(', ')}`;
}

function grantStatements(
  { state, type, grant_option: passesOn }: PrivilegeOptions,
  subject: string,
  roles: string,
): string[] {
  if (state === 'absent') return [`REVOKE ${subject} FROM ${roles}`];
  const option = type === 'group' ? 'ADMIN OPTION' : 'GRANT OPTION';
  const granting = `GRANT ${subject} TO ${roles}${passesOn ? ` WITH ${option}` : ''}`;
  return passesOn === false
    ? [granting, `REVOKE ${option} FOR ${subject} FROM ${roles}`]
    : [granting];
}

/** Default privileges become exactly those that are named, and `absent` removes them all. */
function defaultStatements(options: PrivilegeOptions, roles: string, owners: string[]): string[] {
  const { objs = '', privs = '', state } = options;
  const kinds =
    objs === 'ALL_DEFAULT'
      ? ['TABLES', 'SEQUENCES', 'FUNCTIONS', 'TYPES']
      : objs.split(',').map((kind) => keyword(kind, 'object type'));
  const schema = kinds.includes('SCHEMAS') ? undefined : schemaOf(options);
  const head = [
    'ALTER DEFAULT PRIVILEGES',
    owners.length > 0 && `FOR ROLE ${owners.map(grantee).join(', ')}`,
    schema && `IN SCHEMA ${identifier(schema)}`,
  ];
  const granted = (kind: string): string =>
    `${kind === 'TYPES' && kinds.length > 1 ? 'USAGE' : privilegeList(privs)} ON ${kind}`;
  const clauses = kinds.map((kind) => `REVOKE ALL ON ${kind} FROM ${roles}`);
  if (state === 'present') {
    clauses.push(...kinds.flatMap((kind) => grantStatements(options, granted(kind), roles)));
    if (options.usage_on_types) clauses.push(`GRANT USAGE ON TYPES TO ${roles}`);
  }
  return clauses.map((clause) => [...head, clause].filter(Boolean).join(' '));
}

async function existingRoles(
  server: Postgres,
  text: string,
  mustExist: boolean,
): Promise<string[]> {
  const names = splitOutside(text, ',');
  if (names.length === 0) return [];
  const known = await server.column(
    `SELECT rolname FROM pg_roles WHERE rolname IN (${names.map(literal).join(', ')})`,
  );
  return names.filter((name) => {
    if (isImplicitRole(name) || known.includes(name)) return true;
    if (mustExist) throw new MissingFailure(`Role '${name}' does not exist`);
    server.task.warn(`Role '${name}' does not exist, pass it`);
    return false;
  });
}

export default defineModule({
  name: 'postgresql_privs',
  collection: 'community.postgresql',
  summary: 'Grants and revokes privileges in PostgreSQL.',
  notes: [
    CLIENT_NOTE,
    'Whether anything would change is found by a transaction that is rolled back, ' +
      'in check mode too.',
  ],
  testedWith: 'PostgreSQL 15',
  options: OPTIONS,
  rules: { mutuallyExclusive: [['password', 'login_password']] },
  returns: { queries: 'The statements that changed something.' },
  async *plan(options, task) {
    const { type, privs, target_roles: targets = '' } = options;
    if (type === 'group' && privs)
      throw new ModuleFailure('Argument "privs" is not allowed for type "group".');
    if (type !== 'group' && !privs)
      throw new ModuleFailure(`Argument "privs" is required for type "${type}".`);
    if (targets && type !== 'default_privs')
      throw new ModuleFailure('"target_roles" is only for type "default_privs".');
    const server = new Postgres(
      task,
      { ...options, login_password: options.login_password || options.password },
      options.database,
    );
    const roles = (await existingRoles(server, options.roles, options.fail_on_role))
      .map(grantee)
      .join(', ');
    const owners = await existingRoles(server, targets, options.fail_on_role);
    if (roles === '' || (targets && owners.length === 0)) return { queries: [] };
    const statements =
      type === 'default_privs'
        ? defaultStatements(options, roles, owners)
        : grantStatements(options, subjectOf(options), roles);
    yield* server.converge(`set the privileges of ${options.roles}`, statements, GRANTS[type]);
    return { queries: server.executed };
  },
});
