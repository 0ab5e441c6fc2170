import { isInside } from '../host/files.ts';
import { splitQualified } from '../playbook/plugins/routing.ts';
import { findCandidates, type TemplatePluginKind } from '../playbook/plugins/template-search.ts';
import { filters, lookups, tests } from '../template/registry.ts';
import type { Position } from '../values/errors.ts';
import { suggest } from '../values/suggest.ts';
import { collectionWith, CORE_COLLECTION } from './ansible-names.ts';
import type { Inspection } from './inspection.ts';

const REGISTRIES = { filter: filters, test: tests, lookup: lookups };

/**
 * Only such a collection is known to lack a name. One on this machine may be older than that on the
 * hosts.
 */
export function isOwnCollection({ site, repository }: Inspection, collection: string): boolean {
  const folder = site.pluginPaths.findCollection(collection);
  return folder !== undefined && isInside(folder, repository.root);
}

export function checkPlugin(
  inspection: Inspection,
  kind: TemplatePluginKind,
  name: string,
  position: Position,
): void {
  const { site, findings, repository } = inspection;
  const isBuiltIn = REGISTRIES[kind].isBuiltIn(name);
  const { likely, possible } = findCandidates(site.pluginPaths, site.files, kind, name, isBuiltIn);
  const [file] = likely;
  const needsPython = (reason: string): void =>
    findings.add('python', `the ${kind} '${name}' ${reason}`, position);
  if (file?.path.endsWith('.py')) return needsPython('is in Python');
  if (file || isBuiltIn) return;
  const { collection: written = 'ansible.legacy', rest = name } = splitQualified(name) ?? {};
  const collection = CORE_COLLECTION.test(written) ? collectionWith(kind, rest) : written;
  if (collection !== undefined && !isOwnCollection(inspection, collection))
    return needsPython(`needs the collection ${collection}`);
  const hint = suggest(rest, REGISTRIES[kind].names());
  if (hint === undefined && possible.some(({ path }) => path.endsWith('.py')))
    return needsPython('can only come from a Python plugin');
  if (hint === undefined && repository.absences.lacksRoles)
    return needsPython('needs a role that is not here to be checked');
  findings.add('broken', `there is no ${kind} named '${name}'`, position, hint);
}
