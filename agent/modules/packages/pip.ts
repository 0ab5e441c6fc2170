import { join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { withUmask } from '../development/support/umask.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { flags } from './support/arguments.ts';
import { PIP_OPTIONS, type PipOptions } from './support/pip-options.ts';
import { Pip } from './support/pip-program.ts';
import { rejoinRequirements } from './support/python-packages.ts';
import { commit } from './support/transaction.ts';

function requirementsOf({ name = [], version, state }: PipOptions): string[] {
  const names = rejoinRequirements(name);
  if (!version || names.length === 0) return names;
  if (state === 'latest') throw new ModuleFailure('version is incompatible with state=latest');
  if (names.length > 1)
    throw new ModuleFailure(
      "'version' argument is ambiguous when installing multiple package distributions.",
    );
  if (/[<>=]/.test(names.join()))
    throw new ModuleFailure(
      "The 'version' argument conflicts with any version specifier provided along with a " +
        'package name.',
    );
  return [`${names.join()}${/^\s*[<>=!~]/.test(version) ? '' : '=='}${version.trim()}`];
}

function* makeVirtualenv(task: Task, options: PipOptions, path: string): SyncPlan {
  const command = splitShellWords(options.virtualenv_command);
  const isVenv = command.some((word) => /^(-m)?venv$|pyvenv/.test(word));
  if (isVenv && options.virtualenv_python) {
    throw new ModuleFailure(
      'virtualenv_python should not be used when using the venv module or pyvenv as ' +
        'virtualenv_command',
    );
  }
  const python = !isVenv && (options.virtualenv_python ?? task.findProgram(options.python));
  const argv = [
    ...command,
    ...flags({ '--system-site-packages': options.virtualenv_site_packages, '-p': python }),
    path,
  ];
  const description = `make the virtual environment ${path}`;
  yield* commit(task, {
    argv: withUmask(options.umask, argv),
    cwd: options.chdir,
    changes: [],
    description,
  });
}

export default defineModule({
  name: 'pip',
  summary: 'Installs and removes Python packages.',
  notes: [
    'Plain requirements that are met start no pip; their own dependencies are then not looked at.',
    'The task is `changed` only if the installed packages or their files differ afterwards.',
    'A Python that the system manages (PEP 668) is refused, in check mode too, ' +
      'unless `break_system_packages` is set.',
    'Check mode asks `pip install --dry-run`. ' +
      'With a pip older than 22.2, what is not plainly met counts as a change.',
  ],
  testedWith: 'pip 23',
  options: PIP_OPTIONS,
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
      typeof interpreter === 'string' && !interpreter.startsWith('auto')
        ? interpreter.split(' ').at(-1)
        : undefined;
    return {
      ...options,
      python: named || (statOf('/usr/bin/python3') ? '/usr/bin/python3' : 'python3'),
    };
  },
  traits: { changesUnprompted: stateIs('latest') },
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
