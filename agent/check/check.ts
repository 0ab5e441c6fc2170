import { basename, dirname, join } from 'node:path';
import { isInside, realPath } from '../host/files.ts';
import { EMPTY_CONTEXT } from '../playbook/plays/context.ts';
import { enterRole } from '../playbook/plays/role.ts';
import { isTemplate } from '../template/templar.ts';
import { KedgeError } from '../values/errors.ts';
import { matchesGlob } from '../values/glob.ts';
import { suggest } from '../values/suggest.ts';
import { globOf } from './computed-names.ts';
import { checkConfiguration } from './configuration.ts';
import type { Finding } from './findings.ts';
import { Inspection } from './inspection.ts';
import { checkInventories } from './inventories.ts';
import { isMainPlaybook, loadPlaybooks, type PlaybookLoad } from './loading.ts';
import { checkPlaybook, importsOf } from './playbooks.ts';
import { findPullJobTasks, PULL_JOB_HINT, PULL_JOB_WARNING } from './pull-jobs.ts';
import { reportOf, type Report } from './report.ts';
import { Repository } from './repository.ts';
import { checkRole, roleAt } from './roles.ts';
import { checkTaskFile, holdsTasks } from './tasks.ts';
import { checkTemplateFile, checkVariableFile } from './templates.ts';

interface SiteResult {
  home: string;
  playbooks: PlaybookLoad[];
  /** Its settings, its inventory or its main playbook do not load, so no task would run. */
  isStopped: boolean;
}

const isAbove = (folder: string, path: string): boolean =>
  path !== folder && isInside(path, folder);

function checkWholeRole(inspection: Inspection, path: string): void {
  const loader = inspection.loaderFor(inspection.home, { file: path });
  const visit = { location: { path, collection: undefined }, from: {}, position: { file: path } };
  checkRole(inspection, loader, visit, EMPTY_CONTEXT);
}

/** From each playbook that no other imports, and from each role where there are only roles. */
function checkEntryPoints(inspection: Inspection, playbooks: string[], roles: string[]): void {
  const { repository } = inspection;
  const imported = new Set(repository.layout.playbooks.flatMap(importsOf));
  const inner = playbooks.filter((file) => imported.has(file));
  const outer = playbooks.filter((file) => !imported.has(file));
  for (const file of outer) checkPlaybook(inspection, file);
  for (const file of inner) if (!repository.hasVisited(file)) checkPlaybook(inspection, file);
  if (inspection.isLibrary || repository.layout.playbooks.length === 0) {
    for (const role of roles) checkWholeRole(inspection, role);
  }
  const isInventory = (file: string): boolean =>
    /\/(group|host)_vars\//.test(file.slice(repository.root.length));
  for (const file of filesOf(inspection, repository.layout.variableFiles).filter(isInventory))
    checkVariableFile(inspection, file);
  inspection.catchUp();
}

function filesOf({ repository, home }: Inspection, paths: readonly string[]): string[] {
  return paths.filter((path) => repository.homeOf(path) === home);
}

/** What nothing has led to. Its faults are warnings. */
function checkTheRest(inspection: Inspection): void {
  const { repository, home } = inspection;
  const { layout } = repository;
  const isNew = (path: string): boolean => !repository.hasVisited(realPath(path));
  for (const role of filesOf(inspection, layout.roles)) checkWholeRole(inspection, role);
  const roleOf = (file: string): string | undefined =>
    layout.roles.findLast((role) => isInside(file, role));
  for (const file of filesOf(inspection, layout.yaml).filter((each) =>
    /\/(tasks|handlers)\//.test(each.slice(home.length)),
  )) {
    if (!isNew(file) || !holdsTasks(file)) continue;
    const role = roleOf(file);
    const context =
      role === undefined ? EMPTY_CONTEXT : enterRole(EMPTY_CONTEXT, roleAt(inspection, role));
    checkTaskFile(inspection, inspection.loaderFor(home, { file }), file, {
      ...context,
      isHandler: file.includes('/handlers/'),
    });
  }
  inspection.catchUp();
  for (const file of filesOf(inspection, layout.templates).filter((each) => each.endsWith('.j2'))) {
    checkTemplateFile(inspection, { file, folders: [roleOf(file) ?? home] });
  }
}

/** The loader takes ansible.cfg, and the paths in it, from the current folder. */
function inFolder<Result>(folder: string, work: () => Result): Result {
  const cwd = process.cwd();
  const variable = process.env.PWD;
  process.chdir(folder);
  process.env.PWD = folder;
  try {
    return work();
  } finally {
    process.chdir(cwd);
    process.env.PWD = variable ?? cwd;
  }
}

function checkSite(inspection: Inspection): SiteResult {
  const { layout } = inspection.repository;
  const files = filesOf(inspection, layout.playbooks);
  checkEntryPoints(inspection, files, filesOf(inspection, layout.roles));
  checkConfiguration(inspection);
  const hasInventory = checkInventories(inspection);
  const playbooks = loadPlaybooks(inspection, files);
  const main = playbooks.filter(
    ({ file }) => dirname(file) === inspection.home && isMainPlaybook(file),
  );
  const isLoadable =
    main.length > 0
      ? main.every(({ loads }) => loads)
      : playbooks.length === 0 || playbooks.some(({ loads }) => loads);
  return {
    home: inspection.home,
    playbooks,
    isStopped: !inspection.isLibrary && !(hasInventory && isLoadable),
  };
}

/** The loader's messages name whole paths, and each folder in which a role was sought. */
function shortened(finding: Finding, root: string): Finding {
  const short = (text: string): string =>
    text.replace(/(?<=was not found) in \/.*/, '').replaceAll(`${root}/`, '');
  return { ...finding, message: short(finding.message), hint: finding.hint && short(finding.hint) };
}

/** A site at the top is the repository's own. Of several below it, one that runs is enough. */
function isStopped(sites: SiteResult[], root: string): boolean {
  const telling = sites.filter((site) => site.isStopped || site.playbooks.length > 0);
  const top = telling.find(({ home }) => home === root);
  return top ? top.isStopped : telling.length > 0 && telling.every((site) => site.isStopped);
}

/**
 * A handler anywhere in the repository will do, since which roles meet in a play is often known
 * only as it runs.
 */
function checkNotifications({ notifications, handlerNames, absences, findings }: Repository): void {
  const patterns = handlerNames.filter(isTemplate).map(globOf);
  const known = new Set(handlerNames);
  for (const { name, position, reach, isFatal } of notifications) {
    const bare = name.replace(/^\S+ : /, '');
    if (
      known.has(name) ||
      known.has(bare) ||
      patterns.some((pattern) => matchesGlob(bare, pattern))
    )
      continue;
    const kind = isFatal && !absences.lacksRoles ? 'broken' : 'warning';
    findings.within({ reach }, () =>
      findings.add(kind, `there is no handler named '${name}'`, position, suggest(name, known)),
    );
  }
}

/**
 * Looks at every playbook, role, inventory, variable file and template under a folder. It runs none
 * of them.
 */
export function checkRepository(root: string): Report {
  const repository = new Repository(root);
  const { layout, findings } = repository;
  if (layout.playbooks.length === 0 && layout.roles.length === 0) {
    throw new KedgeError(`There is no playbook and no role in ${root}`, {
      hint: 'Give the folder of an Ansible repository.',
    });
  }
  const homes = [
    ...new Set([...layout.playbooks, ...layout.roles].map((path) => repository.homeOf(path))),
  ].sort();
  const inspections: Inspection[] = [];
  const sites = homes.map((home) =>
    inFolder(home, (): SiteResult => {
      const inspection = findings.attempt(
        { file: join(home, 'ansible.cfg') },
        () => new Inspection(repository, home, checkTaskFile),
      );
      if (!inspection) return { home, playbooks: [], isStopped: true };
      inspections.push(inspection);
      // A role or a collection that a site keeps counts only as far as that site uses it.
      const isKept =
        inspection.isLibrary &&
        home !== root &&
        layout.playbooks.some((file) => isAbove(repository.homeOf(file), home));
      if (!isKept) return checkSite(inspection);
      return { home, playbooks: [], isStopped: false };
    }),
  );
  for (const inspection of inspections) {
    inFolder(inspection.home, () =>
      findings.within({ reach: 'unreached' }, () => checkTheRest(inspection)),
    );
  }
  checkNotifications(repository);
  repository.variables.reportSlips(findings);
  repository.absences.reportSubmodules();
  for (const file of layout.foreignPlugins) {
    findings.add('warning', `a plugin in ${basename(dirname(file))} is not run`, { file, line: 1 });
  }
  for (const position of findPullJobTasks(root, layout))
    findings.add('warning', PULL_JOB_WARNING, position, PULL_JOB_HINT);
  return reportOf(
    findings.sorted().map((finding) => shortened(finding, root)),
    sites.flatMap(({ playbooks }) => playbooks),
    isStopped(sites, root),
  );
}
