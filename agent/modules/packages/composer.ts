import { join, resolve } from 'node:path';
import { listFolder, readText, statOf } from '../../host/files.ts';
import type { ProgramResult } from '../../host/programs.ts';
import type { Fields } from '../../values/convert.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags } from './support/arguments.ts';

const OPTIONS = {
  command: { type: 'str', default: 'install', doc: "Composer's command." },
  arguments: { type: 'str', default: '', doc: 'Its arguments, such as a package and its version.' },
  working_dir: { type: 'path', aliases: ['working-dir'], doc: "The project's folder." },
  global_command: {
    type: 'bool',
    default: false,
    doc: "Works on the user's global packages, in place of a project.",
  },
  no_dev: { type: 'bool', default: true, doc: 'Leaves out development dependencies.' },
  no_scripts: { type: 'bool', default: false, doc: "Does not run the project's scripts." },
  no_plugins: { type: 'bool', default: false, doc: 'Loads no plugins.' },
  prefer_source: { type: 'bool', default: false, doc: 'Installs from sources where it can.' },
  prefer_dist: { type: 'bool', default: false, doc: 'Installs from archives where it can.' },
  optimize_autoloader: { type: 'bool', default: true, doc: 'Makes a map of all classes.' },
  classmap_authoritative: {
    type: 'bool',
    default: false,
    doc: 'Loads classes from that map alone.',
  },
  apcu_autoloader: { type: 'bool', default: false, doc: 'Caches the search for classes in APCu.' },
  ignore_platform_reqs: {
    type: 'bool',
    default: false,
    doc: 'Ignores the versions of PHP and its extensions.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: 'Runs `create-project` even where the project is there.',
  },
  executable: { type: 'path', aliases: ['php_path'], doc: 'The php program.' },
  composer_executable: { type: 'path', doc: 'The composer program.' },
} as const satisfies Options;

type ComposerOptions = OptionValues<typeof OPTIONS>;

/** The commands whose effect shows in the files that Composer keeps. */
const KEEPING =
  /^(i|install|u|update|upgrade|r|require|rm|remove|uninstall|dump-?autoload|config)$/;
const READING =
  /^(about|audit|check-platform-reqs|depends|diagnose|info|licenses|list|outdated|prohibits|search|show|status|suggests|validate|why|why-not)$/;

const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();

function failure({ rc, stdout, stderr }: ProgramResult, Failure = ModuleFailure): ModuleFailure {
  return new Failure(oneLine(stderr || stdout), { rc, stdout: stderr + stdout });
}

class Composer {
  private readonly program: string[];

  constructor(
    private readonly task: Task,
    private readonly options: ComposerOptions,
  ) {
    const composer = options.composer_executable ?? task.requireProgram('composer');
    this.program = [options.executable ?? 'php', composer];
  }

  argv(command: string, args: readonly string[]): string[] {
    const { global_command: isGlobal, working_dir: folder = '' } = this.options;
    const call = isGlobal ? ['global', command] : [command, '--working-dir', folder];
    return [...this.program, ...call, '--no-ansi', '--no-interaction', ...args];
  }

  /** Loads none of the project's own code. */
  private async ask(command: string, ...args: string[]): Promise<string> {
    const result = await this.task.probe(this.argv(command, ['--no-plugins', ...args]));
    if (result.rc !== 0) throw failure(result, MissingFailure);
    return result.stdout.trim();
  }

  /** The flags that the task's command has. */
  async knownFlags(): Promise<string[]> {
    const { command, no_plugins } = this.options;
    const args = [command, '--format=json', ...flags({ '--no-plugins': no_plugins })];
    // A plugin may be what brings the command, so they are left out only at first.
    const help = await this.ask('help', command, '--format=json').catch(async () => {
      const result = await this.task.probe(this.argv('help', args));
      if (result.rc !== 0) throw failure(result, MissingFailure);
      return result.stdout;
    });
    return [...help.matchAll(/"name": ?"(--[\w-]+)"/g)].map(([, flag = '']) => flag);
  }

  /** Gives a reader of the files in which Composer keeps what is installed, and its settings. */
  async recordReader(): Promise<() => string> {
    const { global_command: isGlobal, working_dir: project = '' } = this.options;
    const homeArgv = [
      ...this.program,
      'config',
      '--global',
      '--no-plugins',
      '--no-interaction',
      'home',
    ];
    const home = (await this.task.probe(homeArgv)).stdout.trim();
    const root = isGlobal ? home : project;
    const manifest = this.task.env.COMPOSER ?? 'composer.json';
    const vendor = await this.ask('config', '--absolute', 'vendor-dir').catch(() =>
      join(root, 'vendor'),
    );
    const own = [manifest, manifest.replace(/(\.json)?$/, '.lock'), 'auth.json'];
    return () => {
      const loaders = listFolder(join(vendor, 'composer')).map((name) =>
        join(vendor, 'composer', name),
      );
      const settings = [join(home, 'config.json'), join(home, 'auth.json')];
      const paths = [
        ...own.map((name) => resolve(root, name)),
        ...settings,
        join(vendor, 'autoload.php'),
        ...loaders,
      ];
      return JSON.stringify(
        paths.filter((path) => statOf(path)?.isFile()).map((path) => [path, readText(path)]),
      );
    };
  }
}

function wantedFlags(options: ComposerOptions): string[] {
  return flags({
    '--no-progress': true,
    '--no-dev': options.no_dev,
    '--no-scripts': options.no_scripts,
    '--no-plugins': options.no_plugins,
    '--prefer-source': options.prefer_source,
    '--prefer-dist': options.prefer_dist,
    '--optimize-autoloader': options.optimize_autoloader,
    '--classmap-authoritative': options.classmap_authoritative,
    '--apcu-autoloader': options.apcu_autoloader,
    '--ignore-platform-reqs': options.ignore_platform_reqs,
  });
}

function fieldsOf(result: ProgramResult): Fields {
  if (result.rc !== 0) throw failure(result);
  const stdout = result.stdout + result.stderr;
  return { msg: oneLine(stdout), stdout };
}

function hasProject({ working_dir: folder, global_command: isGlobal }: ComposerOptions): boolean {
  return !isGlobal && statOf(join(folder ?? '', 'composer.json')) !== undefined;
}

const operatesOnPackages = (output: string): boolean =>
  /^\s*(Package|Lock file) operations: /m.test(output);

export default defineModule({
  name: 'composer',
  collection: 'community.general',
  summary: 'Runs Composer, which installs the dependencies of PHP projects.',
  notes: [
    '`install`, `update`, `require`, `remove`, `dump-autoload` and `config` run every time, ' +
      "as the project's scripts expect. " +
      'They are `changed` where a package, composer.json, the lock file, the autoloader or a ' +
      'setting differs afterwards. Ansible goes by one sentence of the output.',
    'A command that only reads, such as `show`, is `ok`, and runs in check mode too. ' +
      'Any other is always `changed`.',
    '`create-project` does nothing where `working_dir` has a composer.json.',
    "Check mode uses Composer's `--dry-run`, and skips a command that has none.",
    'As root, Composer loads plugins only with ' +
      "`COMPOSER_ALLOW_SUPERUSER: 1` in the task's `environment`.",
  ],
  testedWith: 'Composer 2.5 and 2.8',
  options: OPTIONS,
  rules: { requiredIf: [['global_command', false, ['working_dir']]] },
  returns: { 'msg, stdout': 'All that Composer printed: on one line, and as it was.' },
  traits: {
    changesUnprompted: ({ command }) => !/^(install|require|remove|config)$/.test(command),
    actsBlindly: ({ command }) => !KEEPING.test(command),
  },
  async *plan(options, task) {
    const { command } = options;
    if (/\s/.test(command)) {
      throw new ModuleFailure("Use the 'arguments' param for passing arguments with the 'command'");
    }
    if (command === 'create-project' && !options.force && hasProject(options)) {
      return { msg: 'The project is there already.' };
    }
    const composer = new Composer(task, options);
    const known = await composer.knownFlags();
    const args = [
      ...wantedFlags(options).filter((flag) => known.includes(flag)),
      ...splitShellWords(options.arguments),
    ];
    if (READING.test(command)) return fieldsOf(await task.probe(composer.argv(command, args)));
    const isKeeping = KEEPING.test(command);
    let foreseen: Fields = {};
    if (task.checkMode) {
      if (!known.includes('--dry-run')) {
        return { skipped: true, msg: `command '${command}' does not support check mode, skipping` };
      }
      const trial = await task.probe(
        composer.argv(command, ['--dry-run', '--no-scripts', ...args]),
      );
      if (trial.rc !== 0) throw failure(trial, MissingFailure);
      foreseen = fieldsOf(trial);
      if (!operatesOnPackages(trial.stderr)) return foreseen;
    }
    const readRecords = isKeeping && !task.checkMode ? await composer.recordReader() : undefined;
    const before = readRecords?.();
    const step = {
      description: `run composer ${command}`,
      mayFail: true,
      hasUnknownEffect: !isKeeping,
    };
    const result = yield* runCommand(task, composer.argv(command, args), step);
    const isSame =
      readRecords !== undefined && readRecords() === before && !operatesOnPackages(result.stderr);
    return { ...fieldsOf(result), ...foreseen, changed: !isSame };
  },
});
