// What the record says of one path.
import { dirname, resolve } from 'node:path';
import { localTime, oneLine, shortCommit } from '../report/text.ts';
import { allRecords } from '../settings/places.ts';
import {
  readManaged,
  withRealParents,
  type Managed,
  type ManagedPath,
  type ManagedTask,
  type RunReference,
} from './record.ts';
import { hasDrifted, stampOf } from './stamp.ts';

export interface Ownership extends Pick<ManagedPath, 'changed' | 'repaired' | 'rolledBack'> {
  /** As its tasks spell it. */
  readonly path: string;
  readonly tasks: Pick<ManagedTask, 'name' | 'module' | 'source' | 'role' | 'commit'>[];
  readonly hasDrifted: boolean;
}

/** A task may name the path by way of a link, and so may the person who asks. */
function spellingsIn({ paths }: Managed, path: string): string[] {
  const place = withRealParents(path);
  const name = path.slice(path.lastIndexOf('/'));
  return Object.keys(paths).filter(
    (other) => other === path || (other.endsWith(name) && withRealParents(other) === place),
  );
}

function ownershipsIn(managed: Managed, wanted: string): Ownership[] {
  return spellingsIn(managed, wanted).flatMap((path) => {
    const entry = managed.paths[path];
    if (!entry) return [];
    // A task in a file that is included in a loop has an entry for each item.
    const owners = Object.values(managed.tasks).filter(({ paths }) => paths.includes(path));
    const distinct = new Map(owners.map((task) => [`${task.source} ${task.name}`, task]));
    const tasks = [...distinct.values()].map(({ name, module, source, role, commit }) => ({
      name,
      module,
      source,
      role,
      commit,
    }));
    const { changed, repaired, rolledBack } = entry;
    return {
      path,
      tasks,
      changed,
      repaired,
      rolledBack,
      hasDrifted: hasDrifted(entry, stampOf(path)),
    };
  });
}

/**
 * From every checkout that has been applied to this host. `above` is the nearest managed folder, if
 * nothing else is found.
 */
export function findOwners(
  stateDir: string,
  given: string,
): { found: Ownership[]; above?: string } {
  const records = allRecords(stateDir).map(readManaged);
  const path = resolve(given);
  const found = records.flatMap((managed) => ownershipsIn(managed, path));
  for (let above = dirname(path); found.length === 0 && above !== '/'; above = dirname(above)) {
    if (records.some(({ paths }) => above in paths)) return { found, above };
  }
  return { found };
}

function when(occasion: RunReference | undefined): string | undefined {
  const commit = occasion?.commit === undefined ? '' : `, commit ${shortCommit(occasion.commit)}`;
  return occasion && `${localTime(occasion.time)}, run ${occasion.run}${commit}`;
}

export function ownershipText({
  path,
  tasks,
  changed,
  repaired,
  rolledBack,
  hasDrifted,
}: Ownership): string {
  const rows = [
    ['Path', path],
    ...tasks.flatMap(({ name, module, source, role, commit }) => [
      ['Task', `${name} (${module})`],
      ['  Source', source],
      ['  Role', role],
      ['  Commit', commit],
    ]),
    ['Changed', when(changed) ?? 'no change is on record'],
    ['Repaired', when(repaired)],
    ['Rolled back', when(rolledBack)],
    ['Now', hasDrifted ? 'touched since the last run' : 'as the last run left it'],
  ];
  return rows
    .map(([label = '', text]) =>
      text === undefined ? '' : `${label.padEnd(12)}${oneLine(text)}\n`,
    )
    .join('');
}

export function ownershipJson({
  path,
  tasks,
  changed,
  repaired,
  rolledBack,
  hasDrifted,
}: Ownership): object {
  const dated = (occasion?: RunReference): object | undefined =>
    occasion && { ...occasion, time: new Date(occasion.time).toISOString() };
  return {
    path,
    tasks,
    changed: dated(changed),
    repaired: dated(repaired),
    rolled_back: dated(rolledBack),
    drifted: hasDrifted,
  };
}
