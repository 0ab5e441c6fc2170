import { join, resolve } from 'node:path';
import type { ProgramResult } from '../../../host/programs.ts';
import type { Fields } from '../../../values/convert.ts';
import { splitShellWords } from '../../../values/shell-words.ts';
import { withUmask } from '../../development/support/umask.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { flags } from './arguments.ts';
import type { PipOptions } from './pip-options.ts';
import {
  canonicalName,
  isSatisfied,
  nameOf,
  readEnvironment,
  type PythonEnvironment,
} from './python-packages.ts';
import {
  changesBetween,
  commit,
  query,
  type Installed,
  type ManagerCall,
  type PackageChange,
} from './transaction.ts';

/** Arguments with which pip has work to do even for a requirement that is met. */
const EAGER =
  /^(-[UIrcet]|--(upgrade|force-re\w+|ignore-installed|requirement|constraint|editable|target|root|prefix)(=|$))/;

/** How pip refuses a Python that the system's packages look after (PEP 668). */
const IS_MANAGED = /externally-managed-environment/;

/** An earlier step of a dry run may be what lifts that. */
function managedFailure(fields: Fields): MissingFailure {
  return new MissingFailure(
    "pip refuses to change this Python, which the system's packages manage (externally-managed-environment). " +
      "Set 'virtualenv', install the system's package, or set 'break_system_packages: true'.",
    fields,
  );
}

/** The pip of one Python environment. */
export class Pip {
  private readonly command: string[];
  private readonly python: string | undefined;
  private readonly extra: string[];

  constructor(
    private readonly task: Task,
    private readonly options: PipOptions,
    virtualenv: string | undefined,
  ) {
    const systemPython = options.executable ? undefined : options.python;
    this.python = virtualenv ? join(virtualenv, 'bin/python') : systemPython;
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
        (JSON.parse(listed.split('\n')[0] ?? '') as { location: string }[]).map(
          ({ location }) => location,
        ),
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
    const targets = names.flatMap((name) =>
      editable && state !== 'absent' ? ['-e', name] : [name],
    );
    return [
      ...(state === 'absent' ? ['uninstall', '-y'] : ['install', ...switches]),
      ...this.extra,
      ...targets,
      ...flags({ '-r': requirements }),
    ];
  }

  /**
   * What the task is likely to change. Asking pip costs a second run of it, so that is for check
   * mode and `--diff`.
   */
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
    const { rc, stdout, stderr } = await this.task.probe(argv, settings);
    if (this.task.checkMode && IS_MANAGED.test(stderr))
      throw managedFailure({ rc, stdout, stderr });
    if (rc !== 0) return guessed;
    return (/^Would install (.*)/m.exec(stdout)?.[1]?.split(' ') ?? []).map((entry) => {
      const name = canonicalName(entry.replace(/-[^-]*$/, ''));
      return { name, before: installed.get(name), after: entry.replace(/^.*-/, '') };
    });
  }

  private *change(names: string[], changes: PackageChange[]): SyncPlan<ProgramResult | undefined> {
    try {
      return yield* commit(this.task, { ...this.call(this.argumentsFor(names)), changes });
    } catch (error) {
      throw error instanceof ModuleFailure && IS_MANAGED.test(error.message)
        ? managedFailure(error.fields)
        : error;
    }
  }

  async *converge(wanted: string[]): Plan<Fields & { changed: boolean }> {
    const { state, requirements, editable } = this.options;
    const before = await this.environment();
    const isGone = (name: string): boolean =>
      nameOf(name) !== undefined && !before.versions.has(nameOf(name) ?? '');
    const names = state === 'absent' ? wanted.filter((name) => !isGone(name)) : wanted;
    const cmd = [...this.command, ...this.argumentsFor(names)];
    const isPlain =
      state === 'present' && !editable && !this.extra.some((word) => EAGER.test(word));
    const isSettled =
      names.length === 0 || (isPlain && names.every((name) => isSatisfied(name, before.versions)));
    if (isSettled && !requirements) return { changed: false, cmd, stdout: '', stderr: '' };
    const records = before.records();
    const result = yield* this.change(names, await this.predict(names, before.versions));
    const fields = { cmd, stdout: result?.stdout ?? '', stderr: result?.stderr ?? '' };
    if (!result || this.task.checkMode || state === 'forcereinstall')
      return { ...fields, changed: result !== undefined };
    if (this.extra.some((word) => /^--(root|prefix)/.test(word)))
      return { ...fields, changed: fields.stdout.includes('Successfully') };
    const after = await this.environment();
    // pip passes over what the system's packages have installed, and exits with 0.
    const kept =
      state === 'absent' ? names.filter((name) => after.versions.has(nameOf(name) ?? '')) : [];
    if (kept.length > 0)
      this.task.warn(`${kept.join(', ')} is still there, outside what this pip looks after.`);
    return {
      ...fields,
      changed:
        changesBetween(before.versions, after.versions).length > 0 || after.records() !== records,
    };
  }
}
