import { words } from '../../facts/read.ts';
import { listFolder, readText, statOf } from '../../host/files.ts';
import { currentOverlay } from '../../host/overlay/current.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The module, as a2enmod names it.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it is enabled.',
  },
  identifier: {
    type: 'str',
    doc: 'Its name in `apache2ctl -M`. Default: what its `.load` file says, or else `NAME_module`.',
  },
  force: { type: 'bool', default: false, doc: 'Disable even one that Debian calls essential.' },
  ignore_configcheck: {
    type: 'bool',
    default: false,
    doc: "Only warn if Apache's configuration does not load, before or after.",
  },
  warn_mpm_absent: {
    type: 'bool',
    default: true,
    doc: 'With `ignore_configcheck`, warn when an `mpm_` module is switched and none is loaded.',
  },
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

/** Debian's folders, in which a module is enabled by links to its files. SUSE has none. */
class ModuleFolders {
  private readonly root: string;

  constructor(task: Task) {
    this.root = task.env.APACHE_CONFDIR || '/etc/apache2';
  }

  linkOf(name: string): string {
    return `${this.root}/mods-enabled/${name}.load`;
  }

  loadFile(name: string): string | undefined {
    return readText(`${this.root}/mods-available/${name}.load`) ?? readText(this.linkOf(name));
  }

  isEnabled(name: string): boolean {
    return statOf(this.linkOf(name)) !== undefined;
  }

  identifierOf(name: string): string | undefined {
    // Some load other modules first.
    const lines = [...(this.loadFile(name) ?? '').matchAll(/^\s*LoadModule\s+(\S+)/gim)];
    return lines.at(-1)?.[1];
  }

  /** Whether an enabled module has this identifier, as each release of PHP 8 has `php_module`. */
  loads(identifier: string): boolean {
    return listFolder(`${this.root}/mods-enabled`)
      .filter((file) => file.endsWith('.load'))
      .some((file) => this.identifierOf(file.slice(0, -'.load'.length)) === identifier);
  }

  /** The modules that a2enmod would enable for this one, each after those that it needs. */
  lacking(name: string, seen = new Set<string>()): string[] {
    if (seen.has(name) || this.isEnabled(name)) return [];
    seen.add(name);
    const needed = words(/^# Depends:(.*)/m.exec(this.loadFile(name) ?? '')?.[1] ?? '');
    return [...needed.flatMap((other) => this.lacking(other, seen)), name];
  }

  /** Lets the later tasks of a dry run see the links as they would be. */
  foresee(name: string, isEnabled: boolean): void {
    if (this.loadFile(name) === undefined) return;
    const path = this.linkOf(name);
    const target = `../mods-available/${name}.load`;
    const link = { kind: 'link', path, target, hard: false, attributes: {} } as const;
    currentOverlay()?.record(isEnabled ? link : { kind: 'remove', path });
  }
}

/** The identifiers of what Apache would load. Undefined if its configuration fails, and may. */
async function loadedModules(task: Task, wanted: Wanted): Promise<string[] | undefined> {
  const program = task.findProgram('apache2ctl') ?? task.findProgram('apachectl');
  if (!program) throw new MissingFailure('Neither of apache2ctl nor apachectl found.');
  const { rc, stdout, stderr } = await task.probe([program, '-M']);
  if (rc === 0) return words(stdout);
  const problem = `Error executing ${program}: ${stderr}`;
  if (!wanted.ignore_configcheck) throw new MissingFailure(problem);
  const lacksMpm = wanted.name.startsWith('mpm_') && stderr.includes('AH00534');
  const warning = lacksMpm ? 'No MPM module loaded! Apache cannot start until one is.' : problem;
  const warns = !lacksMpm || wanted.warn_mpm_absent;
  if (warns && !task.warnings.includes(warning)) task.warn(warning);
  return undefined;
}

function guessIdentifier(name: string): string {
  if (name.startsWith('php8')) return 'php_module';
  return `${/^php\d/.exec(name)?.[0] ?? name}_module`;
}

function* switchModule(task: Task, argv: string[], opposites: string[][]): SyncPlan {
  const name = argv.at(-1);
  const what = `set module ${name} to ${argv[0] === 'a2enmod' ? 'enabled' : 'disabled'}`;
  const commands = opposites.map((opposite) => ({ argv: opposite }));
  const { rc, stdout, stderr } = yield* runCommand(task, argv, {
    description: what,
    undo: { reversals: [{ subject: `whether Apache loads ${name}`, commands, isPublic: true }] },
    mayFail: true,
  });
  if (rc === 0) return;
  const reason = stdout.includes('essential module')
    ? 'Debian calls it essential, so it takes `force: true`'
    : `${stdout}${stderr}`.trim();
  throw new ModuleFailure(`Failed to ${what}: ${reason}`, { rc, stdout, stderr });
}

function* enable(task: Task, folders: ModuleFolders, name: string): SyncPlan {
  if (name === 'cgi' && ['mpm_event', 'mpm_worker'].some((mpm) => folders.isEnabled(mpm))) {
    throw new ModuleFailure(
      'Your MPM seems to be threaded, therefore enabling cgi module is not allowed. Use cgid.',
    );
  }
  const lacking = folders.lacking(name);
  const opposites = lacking.toReversed().map((each) => ['a2dismod', '-f', each]);
  yield* switchModule(task, ['a2enmod', name], opposites);
  for (const each of lacking) folders.foresee(each, true);
}

function* disable(task: Task, folders: ModuleFolders, { name, force }: Wanted): SyncPlan {
  yield* switchModule(task, ['a2dismod', ...(force ? ['-f'] : []), name], [['a2enmod', name]]);
  folders.foresee(name, false);
}

export default defineModule({
  name: 'apache2_module',
  collection: 'community.general',
  summary: 'Enables or disables a module of the Apache web server.',
  testedWith: "Debian's apache2; not SUSE's",
  notes: [
    "On Debian a module's link in mods-enabled says whether it is enabled. So `identifier` is " +
      'seldom needed, one release of PHP is not taken for another, and `ignore_configcheck` ' +
      'works for every module.',
  ],
  options: OPTIONS,
  returns: { result: 'Such as "Module ssl enabled".' },
  async *plan(wanted, task) {
    const { name } = wanted;
    const isWanted = wanted.state === 'present';
    // a2enmod would take several names, a pattern or a flag.
    if (!/^\w[\w.+-]*$/.test(name)) throw new ModuleFailure(`'${name}' is not a module's name`);
    const folders = new ModuleFolders(task);
    const hasFile = folders.loadFile(name) !== undefined;
    const identifier = wanted.identifier || folders.identifierOf(name) || guessIdentifier(name);
    const isEnabledAmong = (loaded: readonly string[] | undefined): boolean | undefined =>
      hasFile
        ? folders.isEnabled(name)
        : loaded?.includes(identifier) && !folders.loads(identifier);
    if (hasFile) yield { kind: 'claim', path: folders.linkOf(name) };

    let loaded = await loadedModules(task, wanted);
    // A dry run cannot ask Apache about what it has only planned.
    const isLoadedElsewhere = (): boolean =>
      !task.checkMode && loaded?.includes(identifier) === true && !folders.loads(identifier);
    if ((isEnabledAmong(loaded) ?? false) !== isWanted) {
      yield* isWanted ? enable(task, folders, name) : disable(task, folders, wanted);
      if (!task.checkMode) loaded = await loadedModules(task, wanted);
      if (!task.checkMode && isWanted && isEnabledAmong(loaded) === false) {
        throw new ModuleFailure(
          `Failed to set module ${name} to enabled: Apache does not list ${identifier}. ` +
            'Consider setting the "identifier" option.',
        );
      }
    }
    if (!isWanted && isLoadedElsewhere()) {
      throw new ModuleFailure(
        `Failed to set module ${name} to disabled: another file has Apache load ${identifier}`,
      );
    }
    return { result: `Module ${name} ${isWanted ? 'enabled' : 'disabled'}` };
  },
});
