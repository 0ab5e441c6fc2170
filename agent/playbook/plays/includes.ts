import { dirname, join, resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { EXIT, KedgeError, ParseError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import type { Loader } from './loader.ts';
import type { RoleFiles, TaskNode } from './model.ts';

const FROM_FOLDERS = ['tasks', 'vars', 'defaults', 'handlers'] as const;
const ROLE_OPTIONS = [
  'name',
  'allow_duplicates',
  'public',
  'rolespec_validate',
  ...FROM_FOLDERS.map((f) => `${f}_from`),
];

export const DYNAMIC_INCLUDES: ReadonlySet<string> = new Set([
  'include',
  'include_tasks',
  'include_role',
]);

export interface IncludeArguments {
  /** Unrendered. A task file's name is under `file`, a role's under `name`. */
  options: Dict;
  /** Keywords for the included tasks. */
  apply: Dict | undefined;
  /** The `key=value` variables of the old `include`. */
  params: Dict;
}

function writtenOptions({ argument, source }: TaskNode, main: string): Dict {
  const extra = source.get('args');
  const options = extra instanceof Dict ? extra.copy() : new Dict();
  if (argument instanceof Dict) options.update(argument);
  else if (typeof argument === 'string') {
    const { pairs, rest } = parseKeyValues(argument);
    options.update(pairs);
    if (rest.trim() !== '') options.set(main, rest.trim());
  }
  for (const alias of main === 'name' ? ['role'] : ['_raw_params']) {
    if (!options.has(main) && options.has(alias)) options.set(main, options.get(alias) ?? null);
    options.delete(alias);
  }
  return options;
}

/** The checked arguments of an include or import, of tasks or of a role. */
export function includeArguments(task: TaskNode): IncludeArguments {
  const { builtin, action, position } = task;
  const isRole = builtin.endsWith('_role');
  const options = writtenOptions(task, isRole ? 'name' : 'file');
  const apply = builtin.startsWith('include') ? (options.get('apply') ?? undefined) : undefined;
  if (builtin.startsWith('include')) options.delete('apply');
  const known = isRole ? ROLE_OPTIONS : ['file'];
  const params = new Dict(options.entries().filter(([key]) => !known.includes(str(key))));
  const fail = (message: string, hint?: string): never => {
    throw new ParseError(message, { position, hint });
  };
  if (params.size > 0 && builtin !== 'include') {
    const wrong = params.keys().map(str);
    fail(
      `Invalid options for ${action}: ${wrong.join(',')}`,
      suggest(wrong[0] ?? '', known) ?? 'Variables go under "vars:".',
    );
  }
  for (const key of params.keys()) options.delete(key);
  if (!options.get(isRole ? 'name' : 'file')) {
    fail(isRole ? `'name' is a required field for ${action}.` : `No file specified for ${action}`);
  }
  for (const [key, value] of options.entries()) {
    if (str(key).endsWith('_from') && typeof value !== 'string') {
      fail(`Expected a string for ${str(key)} but got <class '${typeName(value)}'> instead`);
    }
  }
  if (apply === undefined || apply instanceof Dict) return { options, apply, params };
  return fail(`Expected a dict for apply but got <class '${typeName(apply)}'> instead`);
}

export interface RoleRequest {
  name: string;
  from: RoleFiles;
  allowDuplicates: boolean;
  /** Undefined for an import that does not say. */
  isPublic: boolean | undefined;
  validate: boolean;
}

/** @param options the rendered options of an `include_role` or `import_role` */
export function roleRequestOf(task: TaskNode, options: Dict): RoleRequest {
  const from: RoleFiles = {};
  for (const folder of FROM_FOLDERS) {
    const name = options.get(`${folder}_from`);
    if (name) from[folder] = str(name);
  }
  return {
    name: str(options.get('name') ?? ''),
    from,
    allowDuplicates: parseBoolean(options.get('allow_duplicates')) ?? true,
    isPublic:
      parseBoolean(options.get('public')) ?? (task.builtin === 'import_role' ? undefined : false),
    validate: parseBoolean(options.get('rolespec_validate')) ?? true,
  };
}

/** Looks beside the files that lead to the task, then in its role, then beside the playbook. */
export function findTaskFile(
  loader: Loader,
  name: string,
  { context, position }: TaskNode,
): string {
  const role = context.roles.at(-1);
  const folders = [
    ...context.files
      .filter((file) => !role || file.startsWith(`${role.path}/`))
      .map((file) => dirname(file)),
    ...(role
      ? [
          join(role.path, context.isHandler ? 'handlers' : 'tasks'),
          join(role.path, 'tasks'),
          role.path,
        ]
      : []),
    loader.play.folder,
    ...context.files.map((file) => dirname(file)),
    ...(role || context.files.length > 0 ? [join(loader.play.folder, 'tasks')] : []),
  ];
  const tried = [...new Set(folders.map((folder) => resolve(folder, expandHome(name))))];
  const found = tried.find((path) => statOf(path)?.isFile());
  if (found !== undefined) return found;
  const last = resolve(loader.play.folder, expandHome(name));
  throw new KedgeError(`Could not find or access '${last}' on the Ansible Controller.`, {
    position,
    hint: tried.length > 1 ? `Looked for ${tried.join(', ')}.` : undefined,
    exitCode: EXIT.error,
  });
}
