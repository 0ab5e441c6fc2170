import { basename, dirname, join, relative } from 'node:path';
import { listFolder, lstatOf, statOf } from '../../host/files.ts';

/** The files of a repository, by what their place makes them. */
export interface Layout {
  roles: string[];
  /** YAML outside roles: playbooks, and much else. */
  looseYaml: string[];
  variableFiles: string[];
  /** The .j2 files of templates folders. */
  templates: string[];
  /** Folders of plugins that kedge never loads. */
  foreignPlugins: string[];
}

/** Test suites and CI settings are not run on a host. */
const PASSED_OVER = /^(\..*|node_modules|molecule|tests?|docs?|changelogs|venv)$/;
const PLUGIN_FOLDERS = /^(connection|strategy|inventory|become|cache)_plugins$/;

export const isYaml = (path: string): boolean => /\.ya?ml$/.test(path);

export function filesUnder(folder: string): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return listFolder(folder).flatMap((name) => {
    const path = join(folder, name);
    if (name.startsWith('.') || name.endsWith('~')) return [];
    return lstatOf(path)?.isDirectory() ? filesUnder(path) : statOf(path)?.isFile() ? [path] : [];
  });
}

function isRole(folder: string): boolean {
  const hasMain = (part: string): boolean =>
    ['yml', 'yaml'].some((ending) => statOf(join(folder, part, `main.${ending}`)));
  const isAmongRoles = basename(dirname(folder)) === 'roles' && statOf(join(folder, 'tasks')) !== undefined;
  return isAmongRoles || ['tasks', 'defaults', 'meta'].some(hasMain);
}

function visit(folder: string, layout: Layout): void {
  const inRole = isRole(folder);
  if (inRole) layout.roles.push(folder);
  for (const name of listFolder(folder)) {
    const path = join(folder, name);
    const isVariables = ['group_vars', 'host_vars'].includes(name) || (inRole && ['vars', 'defaults'].includes(name));
    if (!lstatOf(path)?.isDirectory()) {
      if (isYaml(name) && !name.startsWith('.') && statOf(path)?.isFile()) layout.looseYaml.push(path);
    } else if (isVariables)
      layout.variableFiles.push(...filesUnder(path).filter((file) => /\.(ya?ml|json)$|\/[^./]+$/.test(file)));
    else if (name === 'templates') layout.templates.push(...filesUnder(path).filter((file) => file.endsWith('.j2')));
    else if (PLUGIN_FOLDERS.test(name))
      layout.foreignPlugins.push(...filesUnder(path).filter((file) => file.endsWith('.py')));
    else {
      const isOfRole = inRole && ['tasks', 'handlers', 'meta'].includes(name);
      const isRoleName = basename(folder) === 'roles' && !name.startsWith('.');
      if (!isOfRole && name !== 'files' && (isRoleName || !PASSED_OVER.test(name))) visit(path, layout);
    }
  }
}

export function readLayout(root: string): Layout {
  const layout: Layout = { roles: [], looseYaml: [], variableFiles: [], templates: [], foreignPlugins: [] };
  visit(root, layout);
  return layout;
}

export function shownPath(path: string, root: string): string {
  const inside = relative(root, path);
  return inside.startsWith('..') ? path : inside;
}
