import { join, resolve } from 'node:path';
import { pathOnDisk } from '../../host/content.ts';
import { readBytes, statOf } from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import { writeScratch } from '../../host/scratch-files.ts';
import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import { Dict } from '../../values/dict.ts';
import { programFailure } from '../kit/commands.ts';
import { ensureFile } from '../kit/files.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { query } from '../packages/support/transaction.ts';

const OPTIONS = {
  name: { type: 'str', doc: 'The setting. Without `value`, it is only read.' },
  value: { type: 'str', doc: 'What to set it to.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent'],
    doc: '`absent` removes all its values.',
  },
  add_mode: {
    type: 'str',
    default: 'replace-all',
    choices: ['add', 'replace-all'],
    doc: 'Whether the value joins the ones that the setting has, or replaces them.',
  },
  scope: {
    type: 'str',
    choices: ['file', 'local', 'global', 'system'],
    doc: 'Whose settings. Default: `system`.',
  },
  repo: { type: 'path', doc: 'The repository, for the scope `local`.' },
  file: { type: 'path', doc: 'The file, for the scope `file`.' },
  list_all: { type: 'bool', default: false, doc: 'Reads every setting.' },
} as const satisfies Options;

type ConfigOptions = OptionValues<typeof OPTIONS>;

async function fileOf(task: Task, { scope, repo = '', file = '' }: ConfigOptions): Promise<string> {
  const { env } = task;
  if (scope === 'file') return resolve(file);
  if (scope === 'local') {
    return resolve(
      repo,
      (
        await query(task, { argv: ['git', '-C', repo, 'rev-parse', '--git-path', 'config'] })
      ).trim(),
    );
  }
  if (scope !== 'global') return env.GIT_CONFIG_SYSTEM ?? '/etc/gitconfig';
  const home = expandHome('~/.gitconfig', env);
  const xdg = join(env.XDG_CONFIG_HOME || expandHome('~/.config', env), 'git/config');
  return env.GIT_CONFIG_GLOBAL ?? (statOf(home) || !statOf(xdg) ? home : xdg);
}

/** Each entry that git prints. A missing file has none. */
async function read(task: Task, path: string | undefined, args: string[]): Promise<string[]> {
  if (path !== undefined && !statOf(path)) return [];
  const result = await task.probe(
    ['git', 'config', '--null', ...(path ? ['--file', pathOnDisk(path)] : []), ...args],
    { cwd: '/' },
  );
  if (result.rc !== 0 && result.stderr !== '') throw programFailure('git config failed', result);
  return result.stdout.split('\0').slice(0, -1);
}

/** git edits a copy, so that the change to the file can be shown and undone. */
async function* edit(task: Task, path: string, args: string[]): Plan {
  const folder = scratchFolder();
  try {
    const copy = join(folder, 'config');
    writeScratch(copy, readBytes(path) ?? '');
    await query(task, { argv: ['git', 'config', '--file', copy, ...args], cwd: '/' });
    yield* ensureFile(task, path, { from: copy });
  } finally {
    removeScratch(folder);
  }
}

export default defineModule({
  name: 'git_config',
  collection: 'community.general',
  summary: "Reads and changes git's settings.",
  testedWith: 'git 2.39',
  options: OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['list_all', 'name'],
      ['list_all', 'value'],
      ['list_all', 'state'],
    ],
    requiredOneOf: [['list_all', 'name']],
    requiredIf: [
      ['scope', 'local', ['repo']],
      ['scope', 'file', ['file']],
      ['list_all', false, ['name']],
    ],
  },
  returns: {
    config_value: "The setting's value, where it is only read.",
    config_values: 'Every setting, with `list_all`.',
  },
  async *plan(options, task) {
    const { name = '', value, state, add_mode: mode } = options;
    const path = await fileOf(task, options);
    if (options.list_all) {
      const entries = (await read(task, options.scope && path, ['--list'])).map((entry) =>
        entry.split('\n'),
      );
      return {
        msg: '',
        config_values: new Dict(entries.map(([key = '', ...lines]) => [key, lines.join('\n')])),
      };
    }
    const held = await read(task, path, ['--get-all', '--', name]);
    if (state === 'present' && value === undefined)
      return { msg: '', config_value: held.at(-1) ?? '' };
    yield { kind: 'claim', path };
    if (state === 'absent' && held.length === 0) return { msg: 'no setting to unset' };
    if (state === 'present' && held.includes(value ?? '') && (mode === 'add' || held.length === 1))
      return { msg: '' };
    yield* edit(
      task,
      path,
      state === 'absent' ? ['--unset-all', '--', name] : [`--${mode}`, '--', name, value ?? ''],
    );
    return { msg: 'setting changed' };
  },
});
