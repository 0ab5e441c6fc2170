import { constants } from 'node:fs';
import { isOnlyLocal, localRows } from '../../host/accounts.ts';
import { mayAccess } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';

const NOT_FOUND = 2;
const FAILURES: Record<number, string> = {
  1: 'Missing arguments, or database unknown.',
  [NOT_FOUND]: 'One or more supplied key could not be found in the database.',
  3: 'Enumeration not supported on this database.',
};

/** What getent would say, where a file under /etc is all that it would read. */
function localAnswer(database: string, key: string): { rc: number; stdout: string } | undefined {
  if (database !== 'passwd' && database !== 'group' && database !== 'shadow') return undefined;
  if (!isOnlyLocal(database) || !mayAccess(`/etc/${database}`, constants.R_OK)) return undefined;
  const rows = localRows(database);
  const byNumber = database !== 'shadow' && /^\d+$/.test(key);
  const found = key
    ? rows.filter((row) => (byNumber ? Number(row[2]) === Number(key) : row[0] === key)).slice(0, 1)
    : rows;
  return {
    rc: key && found.length === 0 ? NOT_FOUND : 0,
    stdout: found.map((row) => row.join(':')).join('\n'),
  };
}

/** Each record by its first field. A key with several records has a list of them. */
function tabulate(output: string, separator: string | undefined): Dict {
  const records = new Map<string, string[][]>();
  for (const line of output.split('\n').filter((text) => text.trim())) {
    const [key = '', ...fields] = separator ? line.split(separator) : line.trim().split(/\s+/);
    records.set(key, [...(records.get(key) ?? []), fields]);
  }
  return new Dict(
    Array.from(records, ([key, all]) => [key, all.length > 1 ? all : (all[0] ?? [])]),
  );
}

export default defineModule({
  name: 'getent',
  summary:
    'Looks up users, groups, hosts and the like in the name service, ' +
    'and sets the fact `getent_DATABASE`.',
  testedWith: 'getent',
  options: {
    database: {
      type: 'str',
      required: true,
      doc: 'Such as `passwd`, `group`, `hosts` or `services`.',
    },
    key: { type: 'str', doc: 'What to look up. Without it, the whole database is returned.' },
    service: { type: 'str', doc: 'Ask only this source, such as `files`.' },
    split: {
      type: 'str',
      doc: 'What separates the fields. Default: a colon for accounts, otherwise blanks.',
    },
    fail_key: {
      type: 'bool',
      default: true,
      doc: 'Fail if the key is not found. Otherwise its value is null.',
    },
  },
  returns: { ansible_facts: '`getent_DATABASE`: the fields of each record, under its first.' },
  traits: { informs: true },
  async plan({ database, key = '', service, split, fail_key }, task) {
    if (/^-/m.test(`${database}\n${key}`))
      throw new ModuleFailure("Neither 'database' nor 'key' can start with a hyphen");
    const argv = ['getent', ...(service ? ['-s', service] : []), database, ...(key ? [key] : [])];
    const { rc, stdout } =
      (service ? undefined : localAnswer(database, key)) ?? (await task.probe(argv));
    const fact = `getent_${database}`;
    const separator = split ?? (/^(passwd|shadow|group|gshadow)$/.test(database) ? ':' : undefined);
    if (rc === 0) return { ansible_facts: { [fact]: tabulate(stdout, separator) } };
    const msg = FAILURES[rc] ?? 'Unexpected failure!';
    if (rc !== NOT_FOUND) throw new ModuleFailure(msg);
    if (fail_key) throw new MissingFailure(msg);
    return { ansible_facts: { [fact]: new Dict([[key, null]]) }, msg };
  },
});
