import { release } from 'node:os';
import { basename, dirname } from 'node:path';
import { peekLines, words } from '../../facts/read.ts';
import { listFolder } from '../../host/files.ts';
import { plannedUnit, planUnit } from '../../host/overlay/units.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureParent } from '../kit/files.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { checkOneLine, editLines, linesOf } from './support/lines.ts';

const LOAD_FOLDER = '/etc/modules-load.d';
const OPTIONS_FOLDER = '/etc/modprobe.d';

/** The kernel takes a hyphen and an underscore in a module's name for the same. */
function canonical(name = ''): string {
  return name.replaceAll('-', '_');
}

function isInKernel(name: string): boolean {
  const isNamed = (other: string | undefined): boolean => canonical(other) === canonical(name);
  if (peekLines('/proc/modules').some((line) => isNamed(words(line)[0]))) return true;
  return peekLines(`/lib/modules/${release()}/modules.builtin`).some((path) =>
    isNamed(basename(path, '.ko')),
  );
}

async function isLoaded(task: Task, name: string): Promise<boolean> {
  if (isInKernel(name)) return true;
  const isAlias = peekLines(`/lib/modules/${release()}/modules.dep`).every(
    (line) => canonical(/([^/]+)\.ko[^/]*:/.exec(line)?.[1]) !== canonical(name),
  );
  if (!isAlias || task.findProgram('modprobe') === undefined) return false;
  const { rc, stdout } = await task.probe(['modprobe', '--resolve-alias', name]);
  return rc === 0 && words(stdout).some(isInKernel);
}

function settingsFiles(folder: string): string[] {
  return listFolder(folder)
    .filter((name) => name.endsWith('.conf'))
    .map((name) => `${folder}/${name}`);
}

/**
 * Makes `wanted` the only lines of a folder's files that are about the module. Others become
 * comments.
 */
function* setLines(
  task: Task,
  path: string,
  isOwn: (line: string) => boolean,
  wanted: readonly string[],
): SyncPlan {
  const files = settingsFiles(dirname(path)).filter((file) => linesOf(file).some(isOwn));
  const gist = (lines: readonly string[]): string =>
    [...new Set(lines.flatMap(words).map(canonical))].sort().join(' ');
  if (gist(files.flatMap((file) => linesOf(file).filter(isOwn))) === gist(wanted)) {
    for (const file of files) yield { kind: 'claim', path: file };
    return;
  }
  for (const file of files.filter((other) => other !== path || wanted.length === 0)) {
    yield* editLines(task, file, (lines) => lines.map((line) => (isOwn(line) ? `#${line}` : line)));
  }
  if (wanted.length === 0) return;
  yield* ensureParent(task, path);
  yield* editLines(task, path, (lines) => [...lines.filter((line) => !isOwn(line)), ...wanted]);
}

function* persist(task: Task, name: string, params: string, wanted: boolean): SyncPlan {
  const isNamed = (word: string | undefined): boolean => canonical(word) === canonical(name);
  const isOption = (line: string): boolean =>
    words(line)[0] === 'options' && isNamed(words(line)[1]);
  const options = (params.match(/(?:"[^"]*"|\S)+/g) ?? []).map(
    (param) => `options ${name} ${param}`,
  );
  yield* setLines(
    task,
    `${LOAD_FOLDER}/${name}.conf`,
    (line) => isNamed(words(line)[0]),
    wanted ? [name] : [],
  );
  // Options that a package or another task has set stay, unless this one has its own.
  if (!wanted || options.length > 0)
    yield* setLines(task, `${OPTIONS_FOLDER}/${name}.conf`, isOption, wanted ? options : []);
}

export default defineModule({
  name: 'modprobe',
  collection: 'community.general',
  summary: 'Loads or unloads a kernel module, and has it loaded at boot.',
  testedWith: 'a stand-in for modprobe; no module was really loaded',
  notes: [
    '`params` do not reach a module that is loaded already.',
    'Without `params`, `persistent: present` leaves the options in /etc/modprobe.d alone.',
  ],
  options: {
    name: { type: 'str', required: true, doc: 'The module, or an alias of it.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it is loaded now.',
    },
    params: { type: 'str', default: '', doc: 'Its parameters, as `name=value` words.' },
    persistent: {
      type: 'str',
      default: 'disabled',
      choices: ['disabled', 'absent', 'present'],
      doc: `Whether ${LOAD_FOLDER} and ${OPTIONS_FOLDER} list it. \`disabled\` leaves them alone.`,
    },
  },
  returns: { 'name, state, params': 'As given.' },
  async *plan({ name, state, params, persistent }, task) {
    checkOneLine({ params });
    if (!/^\w[^\s/]*$/.test(name))
      throw new ModuleFailure(`'${name}' is not the name of a kernel module`);
    const wanted = state === 'present';
    if (
      (plannedUnit('module', canonical(name)).active ?? (await isLoaded(task, name))) !== wanted
    ) {
      const args = wanted ? [name, ...splitShellWords(params)] : ['-r', name];
      yield* runCommand(task, ['modprobe', ...args], {
        description: `${wanted ? 'load' : 'unload'} the module ${name}`,
      });
      planUnit('module', canonical(name), { active: wanted });
    }
    if (persistent !== 'disabled') yield* persist(task, name, params, persistent === 'present');
    return { name, state, params };
  },
});
