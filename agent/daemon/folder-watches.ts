// Watches paths for changes. It watches their folders: that takes fewer watches, and still sees a
// file that is replaced by rename or made anew.
import fs, { type FSWatcher } from 'node:fs';
import { dirname } from 'node:path';
import { childPath, systemPath } from '../host/files.ts';
import { errorCode } from '../values/errors.ts';
import { decodeBytes } from '../values/text.ts';

/** If a folder is missing, the watch on its parent sees it appear. */
const MISSING = ['ENOENT', 'ENOTDIR', 'ELOOP'];

export interface Shortfall {
  readonly folders: number;
  readonly code: string | undefined;
}

export class FolderWatches {
  private readonly folders = new Set<string>();
  private watchers: FSWatcher[] = [];

  /**
   * `onChange` gets any path in a watched folder. For a folder, the watches may have to be set
   * again.
   */
  constructor(private readonly onChange: (path: string, isFolder: boolean) => void) {}

  /**
   * Watches every folder on the way to these paths, and no others. Returns what could not be
   * watched.
   */
  set(paths: Iterable<string>): Shortfall | undefined {
    this.folders.clear();
    for (const path of paths) {
      for (let folder = dirname(path); !this.folders.has(folder); folder = dirname(folder))
        this.folders.add(folder);
    }
    // The old ones are closed last, so that there is no gap. The system counts a folder once.
    const old = this.watchers;
    this.watchers = [];
    const codes = [...this.folders].flatMap((folder) => this.watch(folder) ?? []);
    for (const watcher of old) watcher.close();
    return codes.length > 0 ? { folders: codes.length, code: codes[0] } : undefined;
  }

  private watch(folder: string): string | undefined {
    try {
      const watcher = fs.watch(
        systemPath(folder),
        { persistent: false, encoding: 'buffer' },
        (_event, name) => {
          const path = name ? childPath(folder, decodeBytes(name)) : folder;
          this.onChange(path, this.folders.has(path));
        },
      );
      this.watchers.push(watcher.on('error', () => this.onChange(folder, true)));
      return undefined;
    } catch (error) {
      const code = errorCode(error) ?? 'unknown';
      return MISSING.includes(code) ? undefined : code;
    }
  }
}
