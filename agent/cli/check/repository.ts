import { dirname } from 'node:path';
import { automaticPlugins } from '../../engine/plugins/automatic.ts';
import { isInside } from '../../host/files.ts';
import { EMPTY_CONTEXT } from '../../playbook/plays/context.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { matchesGlob } from '../../values/glob.ts';
import { suggest } from '../../values/suggest.ts';
import type { Findings } from './findings.ts';
import { Inspection } from './inspection.ts';
import { checkPlaybook, isPlaybook } from './playbooks.ts';
import { checkRole } from './roles.ts';
import { checkTaskFile } from './tasks.ts';
import { checkStrings, checkTemplateFile } from './templates.ts';

/** A handler anywhere in the repository will do, since which roles meet in a play is often known only as it runs. */
function checkNotifications({ notifications, handlerNames, lacksRoles, findings }: Inspection): void {
  const patterns = handlerNames.filter(isTemplate).map((name) => name.replace(/\{\{.*?\}\}|[[\]]/g, '*'));
  const known = new Set(handlerNames);
  for (const { name, position } of notifications) {
    const bare = name.replace(/^\S+ : /, '');
    if (known.has(name) || known.has(bare) || patterns.some((pattern) => matchesGlob(bare, pattern))) continue;
    findings.add(
      lacksRoles ? 'warning' : 'broken',
      `there is no handler named '${name}'`,
      position,
      suggest(name, known),
    );
  }
}

function checkPluginFiles({ findings, pluginPaths, layout, root }: Inspection): void {
  const own = (kind: 'callback' | 'vars'): string[] =>
    automaticPlugins(pluginPaths, kind)
      .map(({ path }) => path)
      .filter((file) => isInside(file, root));
  for (const file of own('callback')) findings.add('warning', 'a callback plugin is not run', { file, line: 1 });
  for (const file of own('vars')) findings.add('unsupported', 'a vars plugin cannot run', { file, line: 1 });
  for (const file of layout.foreignPlugins) {
    const kind = /(\w+)_plugins\//.exec(file.slice(root.length))?.[1];
    findings.add('unsupported', `a ${kind} plugin cannot run`, { file, line: 1 });
  }
}

/** Looks at every playbook, role, variable file and template under a folder. */
export function checkRepository(root: string): Findings {
  const inspection = new Inspection(root);
  const { layout, findings, config, visited } = inspection;
  const playbooks = layout.looseYaml.filter(isPlaybook);
  if (playbooks.length === 0 && layout.roles.length === 0) {
    throw new KedgeError(`There is no playbook and no role in ${root}`, {
      hint: 'Give the folder of an Ansible repository.',
    });
  }
  for (const warning of config.warnings) findings.add('warning', warning, { file: config.file ?? root });
  for (const folder of [root, ...playbooks.map((file) => dirname(file))]) {
    inspection.playbookFolders.add(folder);
    inspection.pluginPaths.addPlaybookFolder(folder);
  }
  for (const file of playbooks) checkPlaybook(inspection, file);
  const loader = inspection.loaderFor(root, { file: root });
  for (const role of layout.roles) checkRole(inspection, loader, role, EMPTY_CONTEXT);
  // Those that are included under computed names.
  for (const file of layout.looseYaml.filter(
    (each) => !visited.has(each) && /\/(tasks|handlers)\//.test(each.slice(root.length)),
  )) {
    if (Array.isArray(inspection.load(file)))
      checkTaskFile(inspection, loader, file, { ...EMPTY_CONTEXT, isHandler: file.includes('/handlers/') });
  }
  for (const file of new Set(layout.variableFiles)) {
    const data = inspection.load(file) ?? new Dict();
    if (data instanceof Dict) checkStrings(inspection, data, { file });
  }
  for (const file of new Set([...inspection.templates.keys(), ...layout.templates]))
    checkTemplateFile(inspection, file);
  checkNotifications(inspection);
  checkPluginFiles(inspection);
  return findings;
}
