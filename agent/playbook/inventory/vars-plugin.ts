import { join } from 'node:path';
import { statOf } from '../../host/files.ts';
import type { Dict } from '../../values/dict.ts';

export type VarsKind = 'group_vars' | 'host_vars';

/** A source of variables for groups and hosts. It is asked often, so it keeps what it has read. */
export interface VarsPlugin {
  /**
   * Unrendered variables for these groups or hosts, from the lowest precedence.
   * @param base the folder of an inventory or of a playbook
   */
  levels(base: string, kind: VarsKind, names: readonly string[]): Dict[];
}

/** A plugin that reads files in `group_vars` and `host_vars` folders, once for each name. */
export function folderPlugin(
  read: (folder: string, name: string) => Dict[],
  warn: (message: string) => void,
): VarsPlugin {
  const folders = new Map<string, Map<string, Dict[]> | undefined>();
  const open = (folder: string): Map<string, Dict[]> | undefined => {
    if (!folders.has(folder)) {
      const info = statOf(folder);
      if (info?.isFile()) warn(`Found ${folder} that is not a directory, skipping`);
      folders.set(folder, info?.isDirectory() ? new Map() : undefined);
    }
    return folders.get(folder);
  };
  return {
    levels(base, kind, names) {
      const folder = join(base, kind);
      const known = open(folder);
      if (!known) return [];
      // A host may be named by a path, as a chroot is.
      const plainNames = names.filter((name) => !name.startsWith('/'));
      return plainNames.flatMap((name) => {
        const levels = known.get(name) ?? read(folder, name);
        known.set(name, levels);
        return levels;
      });
    },
  };
}
