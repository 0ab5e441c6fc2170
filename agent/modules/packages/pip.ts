import { join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { withUmask } from '../development/support/umask.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags } from './support/arguments.ts';
import { canonicalName, isSatisfied, nameOf, readEnvironment, rejoinRequirements } from './support/python-packages.ts';
import type { PythonEnvironment } from './support/python-packages.ts';
import {
  changesBetween,
  commit,
  query,
  type Installed,
  type ManagerCall,
  type PackageChange,
} from './support/transaction.ts';

const OPTIONS = {
  name: { type: 'list', doc: 'Requirements, as pip spells them: names with or without versions, paths, URLs.' },
  version: { type: 'str', doc: 'The version, for a single name.' },
  requirements: { type: 'str', doc: 'A requirements file on the host.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'forcereinstall', 'latest', 'present'],
    doc: '`latest` upgrades. `forcereinstall` installs again what is there.',
  },
  virtualenv: { type: 'path', doc: 'The virtual environment to use. It is made if it is missing.' },
  virtualenv_command: {
    type: 'path',
    default: 'virtualenv',
    doc: 'The command that makes it, such as `python3 -m venv`.',
  },
  virtualenv_python: { type: 'str', doc: 'The Python that `virtualenv` puts in it.' },
  virtualenv_site_packages: { type: 'bool', default: false, doc: "A new environment sees the system's packages." },
  executable: { type: 'path', doc: "The pip program. Default: that of the host's Python." },
  editable: { type: 'bool', default: false, doc: 'Installs with `--editable`.' },
  extra_args: { type: 'str', doc: 'More arguments for pip.' },
  chdir: { type: 'path', doc: 'The folder to run pip in.' },
  umask: { type: 'mode', doc: 'The umask under which pip runs.' },
  break_system_packages: { type: 'bool', default: false, doc: 'Installs into a Python that the system manages.' },
} as const satisfies Options;

type PipOptions = OptionValues<typeof OPTIONS> & { python: string };

/** Arguments with which pip has work to do even for a requirement that is met. */
const EAGER =
  /^(-[UIrcet]|--(upgrade|force-re\w+|ignore-installed|requirement|constraint|editable|target|root|prefix)(=|$))/;

function requirementsOf({ name = [], version, state }: PipOptions): string[] {
  const names = rejoinRequirements(name);
  if (!version || names.length === 0) return names;
  if (state === 'latest') throw new ModuleFailure('version is incompatible with state=latest');
  if (names.length > 1)
    throw new ModuleFailure("'version' argument is ambiguous when installing multiple package distributions.");
  if (/[<>=]/.test(names.join()))
    throw new ModuleFailure(
      "The 'version' argument conflicts with any version specifier provided along with a package name.",
    );
  return [`${names.join()}${/^\s*[<>=!~]/.test(version) ? '' : '=='}${version.trim()}`];
}

function* makeVirtualenv(task: Task, options: PipOptions, path: string): SyncPlan {
  const command = splitShellWords(options.virtualenv_command);
  const isVenv = command.some((word) => /^(-m)?venv$|pyvenv/.test(word));
  if (isVenv && options.virtualenv_python) {
    throw new ModuleFailure(
      'virtualenv_python should not be used when using the venv module or pyvenv as virtualenv_command',
    );
  }
  const python = !isVenv && (options.virtualenv_python ?? task.findProgram(options.python));
  const argv = [
    ...command,
    ...flags({ '--system-site-packages': options.virtualenv_site_packages, '-p': python }),
    path,
  ];
  const description = `make the virtual environment ${path}`;
  yield* commit(task, { argv: withUmask(options.umask, argv), cwd: options.chdir, changes: [], description });
}

class Pip {
  private readonly command: string[];
  private readonly python: string | undefined;
  private readonly extra: string[];

  constructor(
    private readonly task: Task,
    private readonly options: PipOptions,
    virtualenv: string | undefined,
  ) {
    this.python = virtualenv ? join(virtualenv, 'bin/python') : options.executable ? undefined : options.python;
    this.command = this.python ? [this.python, '-m', 'pip'] : [options.executable ?? ''];
    this.extra = splitShellWords(options.extra_args ?? '');
  }

  private call(args: string[]): ManagerCall {
    const { umask, chdir, break_system_packages: breaks } = this.options;
    const env = {
      PIP_DISABLE_PIP_VERSION_CHECK: '1',
      PIP_NO_INPUT: '1',
      ...(breaks ? { PIP_BREAK_SYSTEM_PACKAGES: '1' } : {}),
    };
    return { argv: withUmask(umask, [...this.command, ...args]), cwd: chdir ?? '/', env };
  }

  private async environment(): Promise<PythonEnvironment> {
    const target = /(?:^| )(?:-t|--target)[= ](\S+)/.exec(this.extra.join(' '))?.[1];
    if (target !== undefined) return readEnvironment([resolve(this.options.chdir ?? '', target)]);
    if (this.python === undefined) {
      const listed = await query(this.task, this.call(['list', '--verbose', '--format=json']));
      const folders = new Set(
        (JSON.parse(listed.split('\n')[0] ?? '') as { location: string }[]).map(({ location }) => location),
      );
      return readEnvironment([...folders]);
    }
    const path = await query(this.task, {
      argv: [this.python, '-c', 'import sys; print("\\n".join(sys.path))'],
      cwd: '/',
    });
    return readEnvironment(path.split('\n').filter(Boolean));
  }

  private argumentsFor(names: string[]): string[] {
    const { state, editable, requirements } = this.options;
    const switches = flags({
      '-U': state === 'latest' || state === 'forcereinstall',
      '--force-reinstall': state === 'forcereinstall',
    });
    const targets = names.flatMap((name) => (editable && state !== 'absent' ? ['-e', name] : [name]));
    return [
      ...(state === 'absent' ? ['uninstall', '-y'] : ['install', ...switches]),
      ...this.extra,
      ...targets,
      ...flags({ '-r': requirements }),
    ];
  }

  /** What the task is likely to change. Asking pip costs a second run of it, so that is for check mode and `--diff`. */
  private async predict(names: string[], installed: Installed): Promise<PackageChange[]> {
    const { state, requirements } = this.options;
    const named = [...names, ...(requirements ? [requirements] : [])].map((name) => ({
      name,
      held: installed.get(nameOf(name) ?? ''),
    }));
    if (state === 'absent') return named.map(({ name, held }) => ({ name, before: held ?? '' }));
    const guessed = named.map(({ name, held }) => ({ name, before: held, after: '' }));
    if (!this.task.checkMode && !this.task.diffMode) return guessed;
    const { argv, ...settings } = this.call([...this.argumentsFor(names), '--dry-run']);
    const { rc, stdout } = await this.task.probe(argv, settings);
    if (rc !== 0) return guessed;
    return (/^Would install (.*)/m.exec(stdout)?.[1]?.split(' ') ?? []).map((entry) => {
      const name = canonicalName(entry.replace(/-[^-]*$/, ''));
      return { name, before: installed.get(name), after: entry.replace(/^.*-/, '') };
    });
  }

  async *converge(wanted: string[]): Plan<Fields & { changed: boolean }> {
    const { state, requirements, editable } = this.options;
    const before = await this.environment();
    const isGone = (name: string): boolean => nameOf(name) !== undefined && !before.versions.has(nameOf(name) ?? '');
    const names = state === 'absent' ? wanted.filter((name) => !isGone(name)) : wanted;
    const cmd = [...this.command, ...this.argumentsFor(names)];
    const isPlain = state === 'present' && !editable && !this.extra.some((word) => EAGER.test(word));
    const isSettled = names.length === 0 || (isPlain && names.every((name) => isSatisfied(name, before.versions)));
    if (isSettled && !requirements) return { changed: false, cmd, stdout: '', stderr: '' };
    const records = before.records();
    const result = yield* commit(this.task, {
      ...this.call(this.argumentsFor(names)),
      changes: await this.predict(names, before.versions),
    });
    const fields = { cmd, stdout: result?.stdout ?? '', stderr: result?.stderr ?? '' };
    if (!result || this.task.checkMode || state === 'forcereinstall')
      return { ...fields, changed: result !== undefined };
    if (this.extra.some((word) => /^--(root|prefix)/.test(word)))
      return { ...fields, changed: fields.stdout.includes('Successfully') };
    const after = await this.environment();
    return {
      ...fields,
      changed: changesBetween(before.versions, after.versions).length > 0 || after.records() !== records,
    };
  }
}

export default defineModule({
  name: 'pip',
  summary: 'Installs and removes Python packages.',
  notes: [
    'Plain requirements that are met start no pip; their own dependencies are then not looked at.',
    'The task is `changed` only if the installed packages or their files differ afterwards.',
    'Check mode asks `pip install --dry-run`. With a pip older than 22.2, what is not plainly met counts as a change.',
  ],
  testedWith: 'pip 23',
  options: OPTIONS,
  rules: {
    requiredOneOf: [['name', 'requirements']],
    mutuallyExclusive: [
      ['name', 'requirements'],
      ['executable', 'virtualenv'],
    ],
  },
  returns: {
    cmd: "pip's command line.",
    'stdout, stderr': "pip's, where it ran.",
    'name, version, requirements, virtualenv, state': 'The options of these names.',
  },
  prepare(options, controller): PipOptions {
    const interpreter = controller.variable('ansible_python_interpreter');
    const named =
      typeof interpreter === 'string' && !interpreter.startsWith('auto') ? interpreter.split(' ').at(-1) : undefined;
    return { ...options, python: named || (statOf('/usr/bin/python3') ? '/usr/bin/python3' : 'python3') };
  },
  async *plan(options, task) {
    const { name = null, version = null, requirements = null, state } = options;
    const names = requirementsOf(options);
    const virtualenv = options.virtualenv && resolve(options.chdir ?? '', options.virtualenv);
    const given = { name, version, requirements, state, virtualenv: virtualenv ?? null };
    const isMissing = virtualenv && !statOf(join(virtualenv, 'bin/activate'));
    if (isMissing && state === 'absent') return given;
    if (isMissing) yield* makeVirtualenv(task, options, virtualenv);
    if (isMissing && task.checkMode) return given;
    const result = yield* new Pip(task, options, virtualenv).converge(names);
    return { ...given, ...result, changed: result.changed || Boolean(isMissing) };
  },
});
