import { statOf } from '../../host/files.ts';
import { probeFailure } from '../kit/probe-failure.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureDirectory } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { stateIs } from '../kit/traits.ts';
import { flags, packageNames } from './support/arguments.ts';
import { askManager, commit, type ManagerCall } from './support/transaction.ts';

const OPTIONS = {
  name: { type: 'str', doc: 'The package. Without one, those of the package.json in `path`.' },
  version: { type: 'str', doc: 'Its version, or a range.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent', 'latest'],
    doc: '`latest` also updates.',
  },
  path: { type: 'path', doc: "The project's folder." },
  global: { type: 'bool', default: false, doc: 'Installs for the whole host.' },
  ci: {
    type: 'bool',
    default: false,
    doc: 'Installs exactly what the lock file says, with `npm ci`.',
  },
  production: { type: 'bool', default: false, doc: 'Leaves out development dependencies.' },
  no_optional: { type: 'bool', default: false, doc: 'Leaves out optional dependencies.' },
  no_bin_links: { type: 'bool', default: false, doc: "Makes no links to packages' commands." },
  ignore_scripts: { type: 'bool', default: false, doc: "Does not run packages' scripts." },
  unsafe_perm: { type: 'bool', default: false, doc: 'Has npm 6 and older run scripts as root.' },
  force: { type: 'bool', default: false, doc: 'Runs npm with `--force`.' },
  registry: { type: 'str', doc: 'The registry to install from.' },
  executable: { type: 'path', doc: 'The npm program.' },
} as const satisfies Options;

type NpmOptions = OptionValues<typeof OPTIONS>;

/** The parts of npm's JSON reports that are read here. */
interface Report {
  dependencies?: Record<string, { version?: string; invalid?: unknown }>;
  added?: number;
  removed?: number;
  changed?: number;
  error?: unknown;
}

function npm(options: NpmOptions, ...args: string[]): ManagerCall {
  const switches = flags({
    '--global': options.global,
    '--production': options.production,
    '--no-optional': options.no_optional,
    '--no-bin-links': options.no_bin_links,
    '--ignore-scripts': options.ignore_scripts,
    '--force': options.force,
    '--registry': options.registry,
    // Without it, npm would work on a project that it finds further up.
    '--prefix': !options.global && options.path,
  });
  const env = {
    npm_config_update_notifier: 'false',
    ...(options.unsafe_perm ? { npm_config_unsafe_perm: 'true' } : {}),
  };
  return {
    argv: [...splitShellWords(options.executable ?? 'npm'), ...args, ...switches],
    cwd: options.path,
    env,
  };
}

/**
 * npm's exit code also tells of what a report has found, so only the lack of a report is a failure.
 */
async function report(task: Task, options: NpmOptions, ...args: string[]): Promise<Report> {
  const result = await askManager(task, npm(options, ...args, '--json'));
  const json = /^\{[^]*\}/m.exec(result.stdout)?.[0];
  if (json === undefined && result.rc !== 0) throw probeFailure(`npm ${args[0]} failed`, result);
  return JSON.parse(json ?? '{}') as Report;
}

async function wouldChange(task: Task, options: NpmOptions, args: string[]): Promise<boolean> {
  const { added, removed, changed, error } = await report(
    task,
    options,
    ...args,
    '--dry-run',
    '--no-audit',
  );
  return Boolean(added || removed || changed || error);
}

/** The command that the task needs, if any, and the version that is there now. */
async function chooseCommand(
  task: Task,
  options: NpmOptions,
  entry: string | undefined,
): Promise<{ args: string[]; held?: string } | undefined> {
  const { state, version, ci } = options;
  if (ci) return (await wouldChange(task, options, ['install'])) ? { args: ['ci'] } : undefined;
  if (entry === undefined) {
    const args = [state === 'latest' ? 'update' : 'install'];
    return (await wouldChange(task, options, args)) ? { args } : undefined;
  }
  const [, name, range = version] = /^((?:@[\w.-]+\/)?\w[\w.-]*)(?:@([^/]+))?$/.exec(entry) ?? [];
  if (name === undefined) return { args: [state === 'absent' ? 'uninstall' : 'install', entry] };
  const isTag = range !== undefined && /^[a-z]{2}/i.test(range);
  const spec = range ? `${name}@${range}` : name;
  const found = (
    await report(task, options, 'ls', '--depth=0', state === 'absent' || isTag ? name : spec)
  ).dependencies?.[name];
  const held = found?.version;
  if (state === 'absent')
    return held === undefined ? undefined : { args: ['uninstall', name], held };
  if (held === undefined || found?.invalid) return { args: ['install', spec] };
  if (state === 'present' && !isTag) return undefined;
  const wanted = range ? spec : `${name}@latest`;
  const offered = await askManager(task, npm(options, 'view', wanted, 'version', '--json'));
  if (offered.rc !== 0) throw probeFailure('npm view failed', offered);
  const newest = [JSON.parse(offered.stdout || '""') as string | string[]].flat().at(-1);
  return newest === held ? undefined : { args: ['install', wanted], held };
}

export default defineModule({
  name: 'npm',
  collection: 'community.general',
  summary: 'Installs and removes Node.js packages.',
  notes: [
    '`ci` runs only where the installed tree differs from the lock file.',
    'A path or a URL is installed on every run, ' +
      'and is `changed` only if the installed versions differ afterwards.',
  ],
  testedWith: 'npm 10',
  options: OPTIONS,
  rules: { requiredIf: [['state', 'absent', ['name']]] },
  traits: { changesUnprompted: stateIs('latest') },
  async *plan(options, task) {
    const { path, state } = options;
    if (!path && !options.global)
      throw new ModuleFailure('path must be specified when not using global');
    if (path && !statOf(path)) {
      if (state === 'absent') return {};
      yield* ensureDirectory(task, path);
      if (task.checkMode) return {};
    }
    const [entry] = packageNames(options.name ? [options.name] : []);
    const command = await chooseCommand(task, options, entry);
    if (!command) return {};
    const { args, held } = command;
    const tree = async (): Promise<string> =>
      JSON.stringify((await report(task, options, 'ls', '--all')).dependencies);
    const before = task.checkMode ? undefined : await tree();
    const name = entry ?? `the dependencies of ${path ?? 'the host'}`;
    const change =
      state === 'absent'
        ? { name, before: held ?? '' }
        : { name, before: held, after: options.version ?? '' };
    yield* commit(task, { ...npm(options, ...args), changes: [change] });
    return { changed: task.checkMode || args[0] === 'ci' || (await tree()) !== before };
  },
});
