import { repositoryVersion } from '../engine/ansible-version.ts';
import type { Origin } from '../template/uses.ts';
import { versionDependence, type Surroundings } from '../template/version-dependence.ts';
import type { Position } from '../values/errors.ts';
import { oncePer } from '../values/once.ts';
import type { Value } from '../values/value.ts';
import type { Inspection } from './inspection.ts';

const HINT =
  'Name the ansible-core that the repository is written for: ' +
  'put "ansible_version = 2.18", or the like, under [kedge] in ansible.cfg.';

const needsVersion = oncePer(
  ({ site }: Inspection): boolean => repositoryVersion(site.config) === undefined,
);

export interface Written extends Omit<Surroundings, 'valuesOf'> {
  text: string;
  origin: Origin;
  /** Where a line of it stands. */
  at: (line: number) => Position;
}

/**
 * Tells of a template whose result depends on the release of Ansible, where the repository names
 * none.
 */
export function checkVersionDependence(
  inspection: Inspection,
  { text, origin, at, place, isListItem }: Written,
): void {
  const { findings, site, repository } = inspection;
  if (findings.focus.reach !== 'reached' || !needsVersion(inspection)) return;
  const valuesOf = (name: string): readonly Value[] => repository.variables.valuesOf(name);
  for (const { line, reason } of versionDependence(text, origin, site, {
    place,
    isListItem,
    valuesOf,
  })) {
    findings.add(
      'warning',
      `this depends on the version of Ansible: ${reason}`,
      at(line),
      HINT,
      'version',
    );
  }
}
