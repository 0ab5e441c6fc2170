import { join } from 'node:path';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags, packageNames } from './support/arguments.ts';
import { commit } from './support/transaction.ts';

const OPTIONS = {
  name: {
    type: 'str',
    aliases: ['pkg'],
    doc: "A module, a distribution's file, a URL or a git repository.",
  },
  from_path: { type: 'path', doc: 'A folder or an archive to install from.' },
  version: { type: 'str', doc: "The least version, or a range or `@VERSION` in cpanm's form." },
  name_check: {
    type: 'str',
    doc: 'Does nothing where this module is installed, at `version` or later.',
  },
  mode: {
    type: 'str',
    default: 'new',
    choices: ['compatibility', 'new'],
    doc: '`new` keeps the module up to date. `compatibility` is as if `name_check` were `name`.',
  },
  locallib: { type: 'path', doc: 'The folder to install in.' },
  mirror: { type: 'str', doc: 'The CPAN mirror.' },
  mirror_only: { type: 'bool', default: false, doc: "Uses the mirror's own index." },
  notest: { type: 'bool', default: false, doc: 'Runs no tests.' },
  installdeps: { type: 'bool', default: false, doc: 'Installs only the dependencies.' },
  install_recommendations: { type: 'bool', doc: 'Whether recommended modules are installed too.' },
  install_suggestions: { type: 'bool', doc: 'Whether suggested modules are installed too.' },
  executable: { type: 'path', doc: 'The cpanm program.' },
} as const satisfies Options;

type CpanmOptions = OptionValues<typeof OPTIONS>;

const MODULE_NAME = /^\w+(::\w+)*$/;
/**
 * Prints the version of a module. It fails if that is not there, or older than the second argument.
 */
const PRINT_VERSION = `my ($module, $least) = @ARGV; require($module =~ s{::}{/}gr . '.pm');
  $module->VERSION($least) if length $least; print $module->VERSION`;
/** Perl's installers name each file that they write, and pass over one that is the same. */
const WROTE_FILE = /^Installing (?!.*\/(\.meta|man\d)\/)\//m;

async function installedVersion(
  task: Task,
  options: CpanmOptions,
  name: string,
  least = '',
): Promise<string | undefined> {
  if (!MODULE_NAME.test(name)) return undefined;
  const library = flags({ '-I': options.locallib && join(options.locallib, 'lib/perl5') });
  const { rc, stdout } = await task.probe(['perl', ...library, '-e', PRINT_VERSION, name, least]);
  return rc === 0 ? stdout : undefined;
}

function targetOf({ name, from_path: path, version, mode }: CpanmOptions): string {
  const [target = ''] = packageNames([path ?? name ?? '']);
  if (version === undefined || mode === 'compatibility') return target;
  if (target.endsWith('.tar.gz') || path !== undefined) {
    throw new ModuleFailure(
      "parameter 'version' must not be used when installing from a file or a directory",
    );
  }
  if (!target.endsWith('.git'))
    return /^[@~]/.test(version) ? target + version : `${target}~${version}`;
  if (version.startsWith('~')) {
    throw new ModuleFailure(
      "operator '~' not allowed in version parameter when installing from git repository",
    );
  }
  return `${target}@${version.replace(/^@/, '')}`;
}

function sourceFlags(options: CpanmOptions): string[] {
  return flags({ '--mirror': options.mirror, '--mirror-only': options.mirror_only });
}

function installFlags(options: CpanmOptions): string[] {
  return flags({
    '--notest': options.notest,
    '--local-lib': options.locallib,
    '--installdeps': options.installdeps,
    '--with-recommends': options.install_recommendations,
    '--without-recommends': options.install_recommendations === false,
    '--with-suggests': options.install_suggestions,
    '--without-suggests': options.install_suggestions === false,
  });
}

/** Whether the module is at the version of the distribution that cpanm would take. */
async function isCurrent(task: Task, options: CpanmOptions, program: string): Promise<boolean> {
  const { name = '', from_path: path, installdeps, version = '' } = options;
  const [, operator = '', bound] = /^(@|~?==|~?>=|~)?\s*([v\d._]*)$/.exec(version) ?? [];
  // Any other range is for cpanm to judge.
  if (path || installdeps || bound === undefined) return false;
  const held = await installedVersion(task, options, name, bound);
  if (held === undefined) return false;
  if (/@|==/.test(operator)) return held === bound;
  const { stdout } = await task.probe([program, ...sourceFlags(options), '--info', name]);
  return /-v?([\d._]+)\.(?:tar\.\w+|tgz|zip)$/m.exec(stdout)?.[1] === held.replace(/^v/, '');
}

export default defineModule({
  name: 'cpanm',
  collection: 'community.general',
  summary: 'Installs Perl modules with cpanminus.',
  notes: [
    'The default `mode` is that of community.general 9 and later.',
    'A folder, an archive or a URL is installed on every run, ' +
      'and is `changed` only where a file differs. In Ansible it always is.',
    'Check mode, which Ansible lacks, asks the index for the version of a module. ' +
      'For any other target, a range of versions and `installdeps`, it predicts a change.',
  ],
  testedWith: 'cpanminus 1.70, with a mirror on disk',
  options: OPTIONS,
  rules: { requiredOneOf: [['name', 'from_path']] },
  returns: { 'name, version': 'As given.', 'binary, cpanm_version': "cpanm's path and version." },
  traits: {
    changesUnprompted: ({ mode, name_check }) => mode === 'new' && name_check === undefined,
  },
  async *plan(options, task) {
    const { name, version, mode, name_check } = options;
    if (mode === 'compatibility' && name_check !== undefined) {
      throw new ModuleFailure("Parameter name_check can only be used with mode 'new'");
    }
    if (mode === 'new' && name !== undefined && options.from_path !== undefined) {
      throw new ModuleFailure(
        "Parameters 'name' and 'from_path' are mutually exclusive when 'mode=new'",
      );
    }
    const target = targetOf(options);
    const binary = task.requireProgram(options.executable ?? 'cpanm');
    const about = (await task.probe([binary, '--version'])).stdout;
    const fields = {
      name: name ?? null,
      version: version ?? null,
      binary,
      cpanm_version: /version ([\d.]+)/.exec(about)?.[1],
    };
    const sign = (mode === 'compatibility' ? name : name_check) ?? '';
    const least = version?.replace(/^(~?>=|[@~])\s*/, '');
    if ((await installedVersion(task, options, sign, least)) !== undefined) return fields;
    if (await isCurrent(task, options, binary)) return fields;
    const argv = [
      binary,
      '--verbose',
      '--no-interactive',
      ...sourceFlags(options),
      ...installFlags(options),
      target,
    ];
    const result = yield* commit(task, { argv, changes: [{ name: target, after: '' }] });
    return { ...fields, changed: task.checkMode || WROTE_FILE.test(result?.stdout ?? '') };
  },
});
