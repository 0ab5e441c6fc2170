import { basename, dirname, join, relative } from 'node:path';
import { isInside } from '../../host/files.ts';
import type { ProgramResult } from '../../host/programs.ts';
import { copyToScratch, makeScratchSubfolder, writeScratch } from '../../host/scratch-files.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { findAnsible, findPython, missingRequirement } from '../../python/installation.ts';
import { runPythonModule } from '../../python/module-server.ts';
import { toDict, type Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { dumpJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import { quoteShellWord, splitShellWords } from '../../values/shell-words.ts';
import { encodeText } from '../../values/text.ts';
import type { Controller } from '../kit/controller.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Module, type Plan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import type { ModuleOrigin } from './origin.ts';
import { resultOf } from './program-result.ts';
import {
  ARGUMENTS_MARK,
  inspectProgram,
  interpreterOf,
  type ProgramStyle,
} from './program-style.ts';

type Origin = Extract<ModuleOrigin, { kind: 'program' }>;

interface Input extends Origin {
  args: Dict;
  style: ProgramStyle;
  text: string;
  interpreter: string[];
  ansible: string | undefined;
}

/** `ansible_NAME_interpreter` overrules a #! line. For Python, the host's own is the default. */
function interpreterFor(
  name: string,
  style: ProgramStyle,
  text: string,
  controller: Controller,
): string[] {
  if (style === 'binary') return [];
  const written = style === 'python' ? ['python'] : interpreterOf(text);
  const [program, ...args] = basename(written[0] ?? '') === 'env' ? written.slice(1) : written;
  if (program === undefined)
    throw new ModuleFailure(`module (${name}) is missing interpreter line`);
  const language = basename(program).replace(/^python[\d.]*$/, 'python');
  const setting = language === 'python' ? controller.setting('INTERPRETER_PYTHON') : undefined;
  const chosen = str(controller.variable(`ansible_${language}_interpreter`) ?? setting ?? 'auto');
  if (!chosen.startsWith('auto')) return [...splitShellWords(chosen), ...args];
  if (language !== 'python') return written;
  const python = findPython();
  if (python === undefined) throw missingRequirement(`The module '${name}'`, 'python3');
  return [python, ...args];
}

/**
 * The repository is private, so another user gets copies of the Python that a module may import
 * from it.
 */
function stagePython(origin: Origin, controller: Controller): Origin {
  const staged = (path: string): string =>
    path.startsWith('/usr/') ? path : controller.stage(path, { decrypt: false });
  const collections = origin.collections.map((root) =>
    dirname(staged(join(root, 'ansible_collections'))),
  );
  const at = origin.collections.findIndex((root) =>
    isInside(origin.path, join(root, 'ansible_collections')),
  );
  const path =
    at < 0
      ? staged(origin.path)
      : join(collections[at] ?? '', relative(origin.collections[at] ?? '', origin.path));
  return { ...origin, path, collections, moduleUtils: origin.moduleUtils.map(staged) };
}

function prepare(origin: Origin, controller: Controller): Input {
  const { style, text } = inspectProgram(origin.path);
  const interpreter = interpreterFor(origin.name, style, text, controller);
  const ansible = style === 'python' ? findAnsible()?.packages : undefined;
  if (style === 'python' && ansible === undefined)
    throw missingRequirement(`The module '${origin.name}'`, 'ansible-core');
  const usesCollections =
    origin.qualified !== undefined ||
    text.includes('ansible_collections') ||
    origin.moduleUtils.length > 0;
  const files =
    style === 'python'
      ? stagePython(usesCollections ? origin : { ...origin, collections: [] }, controller)
      : { ...origin, path: controller.stage(origin.path, { decrypt: false }) };
  const args = controller.args
    .copy()
    .update(
      toDict({
        _ansible_module_name: origin.name,
        _ansible_no_log: controller.isSecret,
        _ansible_verbosity: controller.verbosity,
        _ansible_version: str(controller.templar.evaluate('ansible_version.full')),
        _ansible_debug: false,
      }),
    );
  return { ...files, args, style, text: style === 'python' ? '' : text, interpreter, ansible };
}

/** How a module is started, in a real run and in check mode. */
interface Invocation {
  argv: string[];
  launch?: () => Promise<ProgramResult>;
}

function pythonInvocation(input: Input, args: Dict, folder: string, task: Task): Invocation {
  const { interpreter: python, ansible = '' } = input;
  makeScratchSubfolder(join(folder, 'work'));
  args.set('_ansible_tmpdir', join(folder, 'work/'));
  return {
    argv: [...python, input.path],
    launch: () =>
      runPythonModule({ ...input, python, ansible, args, folder }, task.programOptions()),
  };
}

/** It writes the files that the module needs to a private folder. */
function programInvocation(
  { style, text, interpreter, path }: Input,
  args: Dict,
  folder: string,
): Invocation {
  const program = join(folder, basename(path));
  const argsFile = join(folder, '.args');
  if (style === 'embedded')
    writeScratch(program, encodeText(text.replace(ARGUMENTS_MARK, () => dumpJson(args))), 0o700);
  else copyToScratch(path, program, 0o700);
  const pairs = args
    .entries()
    .map(([name, value]) => `${str(name)}=${quoteShellWord(str(value))} `);
  writeScratch(argsFile, encodeText(style === 'pairs' ? pairs.join('') : dumpJson(args)));
  return { argv: [...interpreter, program, ...(style === 'embedded' ? [] : [argsFile])] };
}

async function* plan(input: Input, task: Task): Plan<Fields> {
  const { name, style, text } = input;
  // AnsibleModule looks after check mode. Any other module is trusted with it only if it shows that
  // it knows of it.
  if (task.checkMode && style !== 'python' && !text.includes('_ansible_check_mode')) {
    return { skipped: true, msg: `remote module (${name}) does not support check mode` };
  }
  const folder = diskScratchFolder();
  try {
    const args = input.args
      .copy()
      .set('_ansible_check_mode', task.checkMode)
      .set('_ansible_diff', task.diffMode);
    const { argv, launch } = (style === 'python' ? pythonInvocation : programInvocation)(
      input,
      args,
      folder,
      task,
    );
    const options = task.programOptions();
    const { program } = yield {
      kind: 'command',
      argv,
      options,
      launch,
      description: `run the module ${name}`,
    };
    // In check mode the step is not carried out. The module is asked instead, in the task's own
    // locale.
    const locale = { LC_ALL: task.env.LC_ALL, LANGUAGE: task.env.LANGUAGE };
    return resultOf(program ?? (await (launch?.() ?? task.probe(argv, { env: locale }))), task);
  } finally {
    removeScratch(folder);
  }
}

/**
 * A module that is a program of its own, in Python or any other language. What it does is an opaque
 * change.
 */
export function programModule(origin: Origin): Module {
  const module = defineModule({
    name: origin.name,
    summary: `The module at ${origin.path}.`,
    options: {},
    openOptions: true,
    prepare: (_options, controller) => prepare(origin, controller),
    // By Ansible's convention, a module with such a name only gathers.
    traits: {
      informs: origin.name.endsWith('_facts'),
      sources: ['path', 'collections', 'moduleUtils'],
    },
    plan,
  });
  return { ...module, origin };
}
