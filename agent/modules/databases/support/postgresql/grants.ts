import { keyword, splitOutside } from '../statements.ts';
import { identifier } from './client.ts';

const IMPLICIT_ROLES = ['PUBLIC', 'CURRENT_USER', 'CURRENT_ROLE', 'SESSION_USER'];

/** An object that was never granted on has no list, which stands for the default one. */
function accessTo(catalog: string, prefix: string, kind: string, owner = `${prefix}owner`): string {
  return (
    `SELECT oid, unnest(coalesce(${prefix}acl, acldefault(${kind}, ` +
    `${owner})))::text FROM ${catalog}`
  );
}

const RELATIONS = `${accessTo('pg_class', 'rel', `(CASE relkind WHEN 'S' THEN 's' ELSE 'r' END)::"char"`)}
  UNION ALL SELECT attrelid, attname || attacl::text FROM pg_attribute WHERE attacl IS NOT NULL`;

/** For each kind of object, a query that sees every grant on such objects. */
export const GRANTS = {
  database: accessTo('pg_database', 'dat', "'d'", 'datdba'),
  default_privs: `SELECT defaclrole, defaclnamespace, defaclobjtype, item::text
    FROM pg_default_acl LEFT JOIN unnest(defaclacl) item ON true`,
  foreign_data_wrapper: accessTo('pg_foreign_data_wrapper', 'fdw', "'F'"),
  foreign_server: accessTo('pg_foreign_server', 'srv', "'S'"),
  function: accessTo('pg_proc', 'pro', "'f'"),
  group: 'SELECT roleid, member::text || admin_option FROM pg_auth_members',
  language: accessTo('pg_language', 'lan', "'l'"),
  parameter: 'SELECT parname, unnest(paracl)::text FROM pg_parameter_acl',
  procedure: accessTo('pg_proc', 'pro', "'f'"),
  schema: accessTo('pg_namespace', 'nsp', "'n'"),
  sequence: RELATIONS,
  table: RELATIONS,
  tablespace: accessTo('pg_tablespace', 'spc', "'t'"),
  type: accessTo('pg_type', 'typ', "'T'"),
};

export function isImplicitRole(name: string): boolean {
  return IMPLICIT_ROLES.includes(name.toUpperCase());
}

export function grantee(name: string): string {
  return isImplicitRole(name) ? name.toUpperCase() : identifier(name);
}

/** A name that may come in quotes already. */
export function objectName(name: string): string {
  return identifier(/^"(.*)"$/s.exec(name)?.[1]?.replaceAll('""', '"') ?? name);
}

/** "select,update(a,b)" as SQL. */
export function privilegeList(text: string): string {
  const privileges = splitOutside(text, ',').map((entry) => {
    const [, name = entry, columns] = /^([^(]*)\((.*)\)$/s.exec(entry) ?? [];
    const list =
      columns === undefined ? '' : ` (${splitOutside(columns, ',').map(objectName).join(', ')})`;
    return keyword(name, 'privilege') + list;
  });
  return privileges.join(', ');
}
