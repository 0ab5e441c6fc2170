import { Dict } from '../../../../values/dict.ts';
import { str } from '../../../../values/repr.ts';
import type { Value } from '../../../../values/value.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { keyword, splitOutside } from '../statements.ts';
import { identifier } from './client.ts';

/**
 * By object, as GRANT spells it: its privileges, with one entry for each column that has its own.
 */
export type Grants = Map<string, Set<string>>;

export type GrantMode = 'replace' | 'append' | 'subtract';

const GRANT_OPTION = 'GRANT OPTION';
const SYNONYMS: Record<string, string> = {
  'ALL PRIVILEGES': 'ALL',
  GRANT: GRANT_OPTION,
  'REPLICATION REPLICA': 'REPLICATION SLAVE',
};
/** MariaDB takes the first and shows the second. The first is what every version understands. */
const SHOWN_AS: Record<string, string> = {
  'BINLOG MONITOR': 'REPLICATION CLIENT',
  'REPLICA MONITOR': 'SLAVE MONITOR',
};

function quoteName(name: string): string {
  return identifier(/^`(.*)`$/s.exec(name)?.[1]?.replaceAll('``', '`') ?? name);
}

function parseObject(text: string): string {
  const [, routine, rest = ''] = /^(?:(FUNCTION|PROCEDURE)\s+)?(.*)$/is.exec(text.trim()) ?? [];
  const parts = splitOutside(rest, '.');
  const table = parts.pop();
  if (table === undefined || parts.length === 0)
    throw new ModuleFailure(`invalid privileges string: '${text}' is not DATABASE.TABLE`);
  const name = [parts.join('.'), table]
    .map((part) => (part === '*' ? part : quoteName(part)))
    .join('.');
  // The names of routines have no case.
  return routine
    ? `${routine.toUpperCase()} ${name.replace(/`[^`]*`$/, (last) => last.toLowerCase())}`
    : name;
}

function add(grants: Grants, object: string, list: string): void {
  const privileges = splitOutside(list, ',').flatMap((entry) => {
    const [, given = entry, columns] = /^([^(]*)\((.*)\)$/s.exec(entry) ?? [];
    const word = keyword(given, 'privilege');
    const name = SYNONYMS[word] ?? SHOWN_AS[word] ?? word;
    if (name === 'USAGE') return [];
    return columns === undefined
      ? [name]
      : splitOutside(columns, ',').map((column) => `${name} (${quoteName(column).toLowerCase()})`);
  });
  const all = [...(grants.get(object) ?? []), ...privileges];
  grants.set(
    object,
    new Set(
      all.includes('ALL') ? all.filter((name) => name === 'ALL' || name === GRANT_OPTION) : all,
    ),
  );
}

/** The `priv` option: "db.*:SELECT,INSERT/other.table:ALL,GRANT", or a dict of the same. */
export function parsePrivileges(priv: Value): Grants {
  const text =
    priv instanceof Dict
      ? priv
          .entries()
          .map(([object, list]) => `${str(object)}:${[list].flat().map(str).join()}`)
          .join('/')
      : str(priv);
  const grants: Grants = new Map();
  for (const entry of splitOutside(text, '/')) {
    const [, object, list = ''] = /^(.*):(.*)$/s.exec(entry) ?? [];
    if (object === undefined)
      throw new ModuleFailure(`invalid privileges string: '${entry}' has no colon`);
    add(grants, parseObject(object), list);
  }
  return grants;
}

/** The output of SHOW GRANTS, without roles and proxies. */
export function parseGrants(lines: readonly string[]): Grants {
  const grants: Grants = new Map();
  for (const line of lines) {
    const [, list, object = '', rest = ''] =
      /^GRANT ((?:`[^`]*`|[^`])+?) ON ((?:`[^`]*`|[^`])+?) TO (.*)$/s.exec(line) ?? [];
    if (list === undefined || list === 'PROXY') continue;
    add(grants, parseObject(object), / WITH GRANT OPTION/.test(rest) ? `${list},GRANT` : list);
  }
  return grants;
}

function revoking(object: string, privileges: string[], account: string): string[] {
  // ALL cannot stand in a list.
  const staysApart = privileges.includes('ALL') || privileges.length === 0;
  const lists = staysApart ? privileges : [privileges.join(', ')];
  return lists.map((list) => `REVOKE ${list} ON ${object} FROM ${account}`);
}

function granting(object: string, privileges: string[], account: string): string[] {
  const list = privileges.filter((name) => name !== GRANT_OPTION).join(', ') || 'USAGE';
  const option = privileges.includes(GRANT_OPTION) ? ' WITH GRANT OPTION' : '';
  return privileges.length === 0 ? [] : [`GRANT ${list} ON ${object} TO ${account}${option}`];
}

/** The statements that take an account from the grants that it holds to the wanted ones. */
export function grantStatements(
  held: Grants,
  wanted: Grants,
  mode: GrantMode,
  account: string,
): string[] {
  return [...new Set([...held.keys(), ...wanted.keys()])].flatMap((object) => {
    const [has = [], wants = []] = [held, wanted].map((grants) => [...(grants.get(object) ?? [])]);
    const covers = (set: string[], name: string): boolean =>
      set.includes(name) || (set.includes('ALL') && name !== GRANT_OPTION);
    if (mode === 'subtract') {
      const named = wants.filter((name) => name !== 'ALL' && covers(has, name));
      return revoking(
        object,
        [...new Set([...has.filter((name) => covers(wants, name)), ...named])],
        account,
      );
    }
    const surplus = mode === 'replace' ? has.filter((name) => !covers(wants, name)) : [];
    // Revoking a privilege on a table takes it from the columns too.
    const kept = has.filter(
      (name) => !surplus.includes(name) && !surplus.includes(name.replace(/ \(.*/, '')),
    );
    return [
      ...revoking(object, surplus, account),
      ...granting(
        object,
        wants.filter((name) => !covers(kept, name)),
        account,
      ),
    ];
  });
}
