import { basename, dirname, join, relative } from 'node:path';
import { attempt } from '../facts/read.ts';
import { listFolder, lstatOf, readText, statOf } from '../host/files.ts';

/** The files of a repository, by what their place or their text makes them. */
export interface Layout {
  playbooks: string[];
  roles: string[];
  /** Every YAML file that is not a playbook: tasks, variables, and much that is not Ansible's. */
  yaml: string[];
  /** Those of `group_vars` and `host_vars`, and of a role's `vars` and `defaults`. */
  variableFiles: string[];
  /** The files of templates folders, and other .j2 files. */
  templates: string[];
  /** Files and folders that are named as inventories are. */
  inventories: string[];
  /** Files of plugins that kedge never loads. */
  foreignPlugins: string[];
}

/**
 * Test suites and CI settings are not run on a host. An installed collection is read only where a
 * playbook leads.
 */
const PASSED_OVER =
  /^(\..*|node_modules|molecule|tests?|docs?|changelogs|venv|ansible_collections)$/;
const PLUGIN_FOLDERS = /^(connection|strategy|inventory|become|cache)_plugins$/;
const INVENTORY_NAME = /^(ansible_)?(hosts|inventory|inventories)(\.(ini|ya?ml|toml))?$/;
/** A playbook may have any name, but these endings say that a file is something else. */
const MAY_BE_PLAYBOOK = /^[^.]+$|\.(ya?ml|playbook|play|pb|ansible)$/;
const LARGEST_PLAYBOOK = 1 << 20;

export const isYaml = (path: string): boolean => /\.ya?ml$/.test(path);

export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** A folder that cannot be read holds nothing that a run could use. */
const entriesOf = (folder: string): string[] => attempt(() => listFolder(folder)) ?? [];

export function filesUnder(folder: string): string[] {
  return (isFolder(folder) ? entriesOf(folder) : []).flatMap((name) => {
    const path = join(folder, name);
    if (name.startsWith('.') || name.endsWith('~')) return [];
    if (lstatOf(path)?.isDirectory()) return filesUnder(path);
    return attempt(() => statOf(path))?.isFile() ? [path] : [];
  });
}

export function variableFilesUnder(folder: string): string[] {
  return filesUnder(folder).filter((file) => /\.(ya?ml|json)$|\/[^./]+$/.test(file));
}

/** By its text, so that one which does not parse is known too. */
function isPlaybook(file: string): boolean {
  if ((statOf(file)?.size ?? 0) > LARGEST_PLAYBOOK) return false;
  const text = (attempt(() => readText(file)) ?? '').replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const lines = text.split('\n').filter((line) => !/^\s*(#.*|---\s*(#.*)?|%.*)?$/.test(line));
  const [, indent, opening] = /^( *)(-(?= |$) *|\[)/.exec(lines[0] ?? '') ?? [];
  if (indent === undefined || opening === undefined) {
    return /\/(local|site)\.ya?ml$/.test(file) && /^(hosts|tasks|roles):/m.test(text);
  }
  if (
    /^ *[-[] *(\{|$)/.test(lines[0] ?? '') &&
    /[{,]\s*"?(hosts|[\w.]*import_playbook)"?\s*:/.test(text)
  )
    return true;
  const lead = `(${indent}- +|${indent} {${Math.max(2, opening.length)}})`;
  return new RegExp(
    `^${lead}["']?(hosts|roles|tasks|(ansible\\.builtin\\.)?import_playbook)["']? *:`,
    'm',
  ).test(text);
}

function isRole(folder: string): boolean {
  const hasMain = (part: string): boolean =>
    ['yml', 'yaml'].some((ending) => statOf(join(folder, part, `main.${ending}`)));
  const isAmongRoles =
    basename(dirname(folder)) === 'roles' && statOf(join(folder, 'tasks')) !== undefined;
  return isAmongRoles || ['tasks', 'defaults', 'meta'].some(hasMain);
}

function addFile(path: string, layout: Layout): void {
  const name = basename(path);
  if (MAY_BE_PLAYBOOK.test(name) && isPlaybook(path)) return void layout.playbooks.push(path);
  if (isYaml(name)) layout.yaml.push(path);
  if (name.endsWith('.j2')) layout.templates.push(path);
  if (INVENTORY_NAME.test(name)) layout.inventories.push(path);
}

function addFolder(path: string, inRole: boolean, layout: Layout): void {
  const name = basename(path);
  const isRoleName = basename(dirname(path)) === 'roles';
  if (isRoleName) visit(path, layout);
  else if (
    ['group_vars', 'host_vars'].includes(name) ||
    (inRole && ['vars', 'defaults'].includes(name))
  ) {
    layout.variableFiles.push(...variableFilesUnder(path));
  } else if (name === 'templates') layout.templates.push(...filesUnder(path));
  else if (name === 'files')
    layout.templates.push(...filesUnder(path).filter((file) => file.endsWith('.j2')));
  else if (PLUGIN_FOLDERS.test(name)) {
    layout.foreignPlugins.push(...filesUnder(path).filter((file) => file.endsWith('.py')));
  } else if (inRole && ['tasks', 'handlers', 'meta'].includes(name)) {
    layout.yaml.push(...filesUnder(path).filter(isYaml));
  } else if (!PASSED_OVER.test(name)) {
    if (INVENTORY_NAME.test(name)) layout.inventories.push(path);
    visit(path, layout);
  }
}

function visit(folder: string, layout: Layout): void {
  const inRole = isRole(folder);
  if (inRole) layout.roles.push(folder);
  for (const name of entriesOf(folder).filter((each) => !each.startsWith('.'))) {
    const path = join(folder, name);
    if (lstatOf(path)?.isDirectory()) addFolder(path, inRole, layout);
    else if (attempt(() => statOf(path))?.isFile()) addFile(path, layout);
  }
}

export function readLayout(root: string): Layout {
  const layout: Layout = {
    playbooks: [],
    roles: [],
    yaml: [],
    variableFiles: [],
    templates: [],
    inventories: [],
    foreignPlugins: [],
  };
  visit(root, layout);
  return layout;
}

export function shownPath(path: string, root: string): string {
  const inside = relative(root, path);
  return inside.startsWith('..') ? path : inside || '.';
}
