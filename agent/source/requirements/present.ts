import { statOf } from '../../host/files.ts';
import { folderOf, readCollection, roleVersion } from './contents.ts';
import { satisfies } from './ranges.ts';
import type { Requirement } from './requirement.ts';

/**
 * Whether one of these folders has it, in a version that suits. A copy that names no version suits.
 */
export function isIn(
  roots: readonly string[],
  { kind, name, version: wanted }: Requirement,
): boolean {
  if (name === undefined) return false;
  return roots.some((root) => {
    const folder = folderOf(root, kind, name);
    if (!statOf(folder)) return false;
    const version = kind === 'role' ? roleVersion(folder) : readCollection(folder)?.version;
    if (version === undefined || wanted === undefined) return true;
    return kind === 'role' ? version === wanted : satisfies(version, wanted);
  });
}
