import type { Loose } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { CLIENT_NOTE, CONNECTION_OPTIONS, identifier, Mysql } from './support/mysql/client.ts';
import { PARTS } from './support/mysql/server-info.ts';

const NAMES = Object.keys(PARTS);
const ACCESS_DENIED = /^ERROR (1044|1142|1227)\b/;

function chosenParts(task: Task, filter: readonly string[]): string[] {
  const words = filter.map((word) => word.trim());
  for (const word of words) {
    if (!NAMES.includes(word.replace(/^!/, '')))
      task.warn(`filter element: ${word} is not allowable, ignored`);
  }
  const included = NAMES.filter((name) => words.includes(name));
  return included.length > 0 ? included : NAMES.filter((name) => !words.includes(`!${name}`));
}

export default defineModule({
  name: 'mysql_info',
  collection: 'community.mysql',
  summary: 'Tells of a MariaDB or MySQL server.',
  notes: [CLIENT_NOTE, 'A part that the user may not read is empty, with a warning.'],
  testedWith: 'MariaDB 11.8, without replication; not with MySQL',
  options: {
    filter: {
      type: 'list',
      doc: `The parts to give, or after \`!\` to leave out: ${NAMES.join(', ')}.`,
    },
    exclude_fields: {
      type: 'list',
      doc: 'What not to work out for the databases: `db_size`, `db_table_count`.',
    },
    return_empty_dbs: {
      type: 'bool',
      default: false,
      doc: 'Lists the databases that have no tables too.',
    },
    login_db: { type: 'str', doc: 'The database to use.' },
    ...CONNECTION_OPTIONS,
  },
  traits: { informs: true },
  returns: {
    server_engine: '`MariaDB` or `MySQL`.',
    version: 'Its `major`, `minor`, `release`, `suffix` and `full`.',
    databases: 'By name: `size` in bytes, and `tables`.',
    'settings, global_status, engines': 'By name.',
    users: 'The rows of `mysql.user`, by host and name.',
    users_info: 'The accounts, as options of `mysql_user`.',
    'master_status, slave_status, slave_hosts': 'The state of replication.',
    'connector_name, connector_version': '`Unknown`, since there is no Python library.',
  },
  async plan(options, task) {
    const server = await Mysql.connect(task, options);
    if (options.login_db) server.prologue.push(`USE ${identifier(options.login_db)}`);
    const parts: Record<string, Loose> = {};
    for (const name of chosenParts(task, options.filter ?? [])) {
      try {
        parts[name] = await PARTS[name]?.(server, options);
      } catch (error) {
        if (!(error instanceof ModuleFailure && ACCESS_DENIED.test(error.message))) throw error;
        task.warn(`Cannot read ${name}: ${error.message}`);
        parts[name] = name === 'users_info' ? [] : {};
      }
    }
    const engine = server.isMariadb ? 'MariaDB' : 'MySQL';
    return {
      server_engine: engine,
      connector_name: 'Unknown',
      connector_version: 'Unknown',
      ...parts,
    };
  },
});
