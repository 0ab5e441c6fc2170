import { basename, extname, join } from 'node:path';
import { listFolder, statOf } from '../../host/files.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { mergeVariables } from '../../values/merge.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import type { Controller } from '../kit/controller.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineControllerModule } from '../kit/module.ts';
import type { OptionValues } from '../kit/options.ts';

const OPTIONS = {
  file: { type: 'path', doc: 'The file, sought in `vars/` on the search path.' },
  dir: { type: 'path', doc: 'A folder, whose files are read in the order of their names.' },
  name: { type: 'str', doc: 'Put all the variables under this one.' },
  depth: { type: 'int', default: 0, doc: 'How many levels of `dir` to read; 0 for all.' },
  files_matching: {
    type: 'str',
    doc: 'Read only files whose name has a match for this regular expression.',
  },
  ignore_files: {
    type: 'list',
    default: [],
    doc: 'Regular expressions for the ends of names to leave out.',
  },
  extensions: {
    type: 'list',
    default: ['json', 'yaml', 'yml'],
    doc: 'The endings that files in `dir` may have.',
  },
  ignore_unknown_extensions: {
    type: 'bool',
    default: false,
    doc: 'Pass over other files, in place of failing.',
  },
  hash_behaviour: {
    type: 'str',
    choices: ['replace', 'merge'],
    doc: 'Whether a dict merges with one of its name.',
  },
} as const;

type Options = OptionValues<typeof OPTIONS>;

/** A folder's own files, then those of each folder in it. */
function filesUnder(folder: string, levels: number): string[] {
  const paths = listFolder(folder).map((name) => join(folder, name));
  const inner = levels === 1 ? [] : paths.filter((path) => statOf(path)?.isDirectory());
  return [
    ...paths.filter((path) => statOf(path)?.isFile()),
    ...inner.flatMap((path) => filesUnder(path, levels - 1)),
  ];
}

function filesIn(dir: string, options: Options, controller: Controller): string[] {
  const folder = controller.findFile('vars', dir);
  if (!statOf(folder)?.isDirectory()) throw new ModuleFailure(`${folder} is not a directory`);
  const { files_matching: wanted, ignore_files: ignored, extensions } = options;
  const matches = (pattern: string, path: string): boolean =>
    compileRegex(pattern).search(basename(path)) !== undefined;
  const role = controller.variable('role_path');
  return filesUnder(folder, options.depth).filter((path) => {
    // A role's own vars/main.yml is loaded already, at a lower level.
    if (typeof role === 'string' && path === join(role, 'vars/main.yml')) return false;
    if (
      (wanted && !matches(wanted, path)) ||
      ignored.some((pattern) => matches(`${pattern}$`, path))
    )
      return false;
    if (extensions.includes(extname(path).slice(1))) return true;
    if (options.ignore_unknown_extensions) return false;
    throw new ModuleFailure(`${path} does not have a valid extension: ${extensions.join(', ')}`);
  });
}

function read(options: Options, controller: Controller): { files: string[]; variables: Dict } {
  const { file = '', dir, name, hash_behaviour } = options;
  if (file === '' && dir === undefined)
    throw new ModuleFailure('Could not find file: the task names none');
  const files =
    dir === undefined
      ? [controller.findFile('vars', file.trimEnd())]
      : filesIn(dir, options, controller);
  // `hash_behaviour` is about the variables that were there before, not those of another file.
  const all = new Dict();
  for (const path of files) all.update(controller.readVariables(path));
  const variables = name === undefined ? all : new Dict([[name, all]]);
  if (hash_behaviour !== 'merge') return { files, variables };
  const present = variables
    .keys()
    .map((key) => [key, controller.templar.scope.variable(key as string) ?? null] as const);
  return { files, variables: mergeVariables(new Dict(present), variables, true) };
}

export default defineControllerModule({
  name: 'include_vars',
  summary: 'Loads variables from a file or a folder of the repository.',
  freeForm: 'file',
  options: OPTIONS,
  rules: { mutuallyExclusive: [['file', 'dir']] },
  returns: {
    ansible_facts: 'The variables, unrendered.',
    ansible_included_var_files: 'The files that were read.',
  },
  traits: { informs: true, repositoryFile: { option: 'file', folder: 'vars' } },
  act(options, controller) {
    try {
      const { files, variables } = read(options, controller);
      controller.setVariables('included', variables);
      return { ansible_facts: variables, ansible_included_var_files: files };
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      const failure = new ModuleFailure(error.message, {
        message: error.message,
        ansible_facts: {},
        ansible_included_var_files: [],
      });
      throw Object.assign(failure, { position: error.position, hint: error.hint });
    }
  },
});
