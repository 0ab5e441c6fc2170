import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { cronFile, cronFilePath, editCrontab, userTable } from './support/cron-store.ts';
import {
  isVariableName,
  jobNames,
  variableNames,
  withJob,
  withVariable,
} from './support/crontab.ts';

const OPTIONS = {
  name: {
    type: 'str',
    required: true,
    doc: "The job's name, kept in a comment above it; or the variable's.",
  },
  job: {
    type: 'str',
    aliases: ['value'],
    doc: "The command, on one line; or the variable's value.",
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it should be there.',
  },
  user: {
    type: 'str',
    doc: "Whose crontab it is, or who runs the job of a `cron_file`. Default: the task's user.",
  },
  cron_file: {
    type: 'path',
    doc: "A file in /etc/cron.d, or a path, in place of a user's crontab.",
  },
  minute: { type: 'str', default: '*', doc: 'The minutes at which it runs.' },
  hour: { type: 'str', default: '*', doc: 'The hours.' },
  day: { type: 'str', default: '*', aliases: ['dom'], doc: 'The days of the month.' },
  month: { type: 'str', default: '*', doc: 'The months.' },
  weekday: {
    type: 'str',
    default: '*',
    aliases: ['dow'],
    doc: 'The days of the week; 0 is Sunday.',
  },
  special_time: {
    type: 'str',
    choices: ['annually', 'daily', 'hourly', 'monthly', 'reboot', 'weekly', 'yearly'],
    doc: 'A schedule by name, in place of those five.',
  },
  disabled: { type: 'bool', default: false, doc: 'Keep the job as a comment.' },
  env: { type: 'bool', default: false, doc: 'Manage a variable of the crontab, not a job.' },
  insertafter: { type: 'str', doc: 'Put a new variable after this one.' },
  insertbefore: { type: 'str', doc: 'Put a new variable before this one.' },
  backup: { type: 'bool', default: false, doc: 'Keep a copy of the old crontab in /tmp.' },
} as const satisfies Options;

type CronOptions = OptionValues<typeof OPTIONS>;

function timeFields({ minute, hour, day, month, weekday }: CronOptions): string[] {
  return [minute, hour, day, month, weekday].map((field) => field.trim());
}

function findFault(options: CronOptions): string | undefined {
  const { name, job, env, state } = options;
  const fields = timeFields(options);
  if (options.special_time && fields.some((field) => field !== '*')) {
    return 'You must specify time and date fields or special time.';
  }
  if ((options.insertafter ?? options.insertbefore) !== undefined && !env && state === 'present') {
    return 'Insertafter and insertbefore parameters are valid only with env=yes';
  }
  if (options.cron_file && cronFilePath(options.cron_file) === '/etc/crontab') {
    return 'Will not manage /etc/crontab via cron_file, see documentation.';
  }
  if (env && !isVariableName(name)) return 'Invalid name for environment variable';
  if (state === 'absent') return undefined;
  if (job === undefined) return "You must specify 'job' to install a new cron job or variable";
  if (options.cron_file && !options.user && !env)
    return 'To use cron_file=... parameter you must specify user=... as well';
  if (fields.some((field) => !/^\S+$/.test(field)))
    return `Each time field must be one word, got: ${fields.join('|')}`;
  return /[\r\n]/.test(name + job.trim())
    ? "cron reads one line: 'name' and 'job' cannot hold a line break"
    : undefined;
}

function edit(lines: readonly string[], options: CronOptions): string[] {
  const { name, special_time: special } = options;
  const value =
    options.state === 'present' ? options.job?.replace(/^[\r\n]+|[\r\n]+$/g, '') : undefined;
  if (options.env) return withVariable(lines, name, value, options);
  const fields = [
    ...(special ? [`@${special}`] : timeFields(options)),
    ...(options.cron_file ? [options.user] : []),
  ];
  const job =
    value === undefined ? value : `${options.disabled ? '#' : ''}${fields.join(' ')} ${value}`;
  return withJob(lines, name, job, Boolean(options.cron_file));
}

export default defineModule({
  name: 'cron',
  summary: 'Keeps a job or a variable in a crontab.',
  testedWith: "Debian's cron",
  notes: [
    'A line break inside `job` is an error, since cron would read the rest as another entry.',
    'A variable is the same however it is spaced or quoted, as in `MAILTO = root`.',
    'A `cron_file` with nothing left in it is removed.',
  ],
  options: OPTIONS,
  rules: { mutuallyExclusive: [['insertafter', 'insertbefore']] },
  returns: {
    'jobs, envs': "The names of the crontab's jobs and variables.",
    cron_file: 'As given.',
    backup_file: 'The copy, with `backup`.',
  },
  async *plan(options, task) {
    const fault = findFault(options);
    if (fault !== undefined) throw new ModuleFailure(fault);
    const store = options.cron_file
      ? cronFile(task, options.cron_file)
      : await userTable(task, options.user, options.state === 'present');
    const change = (old: readonly string[]): string[] => edit(old, options);
    const { lines, backupFile } = yield* editCrontab(task, store, change, options.backup);
    return {
      jobs: jobNames(lines),
      envs: variableNames(lines),
      cron_file: options.cron_file,
      backup_file: backupFile,
    };
  },
});
