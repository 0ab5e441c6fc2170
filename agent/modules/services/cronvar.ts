import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { cronFile, editCrontab, userTable } from './support/cron-store.ts';
import { withValue } from './support/cron-variables.ts';
import { isVariableName, variableNames, withVariable } from './support/crontab.ts';

export default defineModule({
  name: 'cronvar',
  collection: 'community.general',
  summary: 'Keeps a variable in a crontab.',
  testedWith: "Debian's cron",
  notes: [
    'Values are compared as cron reads them, so one with blanks settles.',
    'Where the variable of `insertafter` or `insertbefore` is missing, the new one goes on top, ' +
      'with a warning. Ansible drops it and says `changed`.',
    'Check mode says what would change. Ansible skips the task.',
    'A `cron_file` with nothing left in it is removed.',
  ],
  options: {
    name: { type: 'str', required: true, doc: 'The variable.' },
    value: { type: 'str', doc: 'Its value, which is written as it is. `present` needs it.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it is set.',
    },
    user: { type: 'str', doc: "Whose crontab it is. Default: the task's user." },
    cron_file: {
      type: 'str',
      doc: "A file in /etc/cron.d, or a path, in place of a user's crontab.",
    },
    insertafter: { type: 'str', doc: 'Put a new variable after this one.' },
    insertbefore: { type: 'str', doc: 'Put a new variable before this one.' },
    backup: { type: 'bool', default: false, doc: 'Keep a copy of the old crontab in /tmp.' },
  },
  rules: { mutuallyExclusive: [['insertafter', 'insertbefore']] },
  returns: {
    vars: "The names of the crontab's variables.",
    cron_file: 'As given.',
    backup_file: 'The copy, with `backup`.',
  },
  async *plan(options, task) {
    const { name, cron_file } = options;
    const isPresent = options.state === 'present';
    const value = options.value?.replace(/[\r\n]+$/, '');
    if (!isVariableName(name)) throw new ModuleFailure(`'${name}' is not a variable's name`);
    if (isPresent && value === undefined) {
      throw new ModuleFailure("You must specify 'value' to insert a new cron variable");
    }
    if (isPresent && /[\r\n]/.test(value ?? '')) {
      throw new ModuleFailure("cron reads one line: 'value' cannot hold a line break");
    }
    const edit = (lines: readonly string[]): string[] => {
      if (!isPresent) return withVariable(lines, name, undefined, {});
      const names = variableNames(lines);
      const neighbour = options.insertafter || options.insertbefore;
      if (neighbour && !names.includes(neighbour) && !names.includes(name)) {
        task.warn(`The crontab has no variable ${neighbour}, so ${name} goes on top.`);
      }
      return withValue(lines, name, value ?? '', options);
    };
    const store = cron_file
      ? cronFile(task, cron_file)
      : await userTable(task, options.user, isPresent);
    const { lines, backupFile } = yield* editCrontab(task, store, edit, options.backup);
    return { vars: variableNames(lines), cron_file, backup_file: backupFile };
  },
});
