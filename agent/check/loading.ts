import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isInside } from '../host/files.ts';
import { removeScratch, scratchFolder } from '../host/temporary.ts';
import { loadPlaybook } from '../playbook/plays/playbook.ts';
import { KedgeError } from '../values/errors.ts';
import { blindSpotCount } from './inert-site.ts';
import type { Inspection } from './inspection.ts';
import { importsOf } from './playbooks.ts';

export interface PlaybookLoad {
  file: string;
  /**
   * False where `apply --syntax-check` would fail, even with all requirements and submodules there.
   */
  loads: boolean;
}

/** Whether its name makes a playbook the one that its site is run by. */
export function isMainPlaybook(file: string): boolean {
  return /\/(local|site|main|playbook)\.\w+$/.test(file);
}

function loads({ site, findings }: Inspection, file: string): boolean {
  const blindSpots = blindSpotCount();
  try {
    site.playbookFolder = dirname(file);
    loadPlaybook(site, file);
    return true;
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const position = error.position ?? { file };
    // A name that is needed to load may come from a vault, a lookup or `-e`.
    const isComputed = error.message.startsWith('Error when evaluating');
    if (findings.isAbsentAt(position) || (isComputed && blindSpotCount() > blindSpots)) return true;
    const needsVariable = isComputed && !isMainPlaybook(file);
    if (needsVariable)
      findings.add('warning', `it does not load by itself: ${error.message}`, position, error.hint);
    else findings.addLoadFault(error.message, position, error.hint);
    return false;
  }
}

function addWithImports(files: Set<string>, file: string): void {
  if (files.has(file)) return;
  files.add(file);
  for (const each of importsOf(file)) addWithImports(files, each);
}

/**
 * Has the loader of `apply` read each playbook, with empty roles in place of those that are yet to
 * be fetched.
 */
export function loadPlaybooks(inspection: Inspection, files: readonly string[]): PlaybookLoad[] {
  const { site, absentRoles } = inspection;
  const standIns = absentRoles.size > 0 ? scratchFolder() : '';
  const folders = [...absentRoles]
    .map((name) => join(standIns, name))
    .filter((path) => isInside(path, standIns));
  for (const folder of folders) mkdirSync(folder, { recursive: true });
  if (standIns) site.rolesPath.push(standIns);
  try {
    const loaded = new Set<string>();
    const imported = new Set(files.flatMap(importsOf));
    // One that has loaded as a part of another need not be loaded again.
    for (const file of files.toSorted(
      (a, b) => Number(imported.has(a)) - Number(imported.has(b)),
    )) {
      if (!loaded.has(file) && loads(inspection, file)) addWithImports(loaded, file);
    }
    return files.map((file) => ({ file, loads: loaded.has(file) }));
  } finally {
    if (standIns) {
      site.rolesPath.pop();
      removeScratch(standIns);
    }
  }
}
