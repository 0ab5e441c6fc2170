import { dirname } from 'node:path';
import { KedgeError } from '../../values/errors.ts';
import { childPath, isInside, realPath } from '../files.ts';

/**
 * A member's name as a path relative to the destination: empty for the destination itself, and
 * undefined if `strip` leading components leave nothing. A leading slash is dropped, as tar and
 * unzip do.
 */
export function relativeName(name: string, strip = 0): string | undefined {
  const parts = name.split('/').filter((part) => part !== '');
  if (parts.includes('..'))
    throw new KedgeError(`The archive's member ${name} would leave the destination`);
  if (strip > 0 && parts.length <= strip) return undefined;
  return parts
    .slice(strip)
    .filter((part) => part !== '.')
    .join('/');
}

/** A folder to unpack into. No path that it gives leads out of it, not even through a link. */
export class Destination {
  private readonly real: string;
  private readonly checked = new Set<string>();

  constructor(readonly folder: string) {
    this.real = realPath(folder);
  }

  /**
   * The path for a relative name. A link at its very end is only looked through for a directory.
   */
  pathOf(name: string, isDirectory = false): string {
    if (name === '') return this.folder;
    const path = childPath(this.folder, name);
    const entered = isDirectory ? path : dirname(path);
    if (!this.checked.has(entered) && !isInside(realPath(entered), this.real)) {
      throw new KedgeError(
        `The archive's member ${name} would leave ${this.folder} through a symbolic link`,
      );
    }
    this.checked.add(entered);
    return path;
  }

  /** Whether a path is the destination itself, under any name. */
  isItself(path: string): boolean {
    return realPath(path) === this.real;
  }

  /** To be called when a link has been made, since paths may now lead elsewhere. */
  linksChanged(): void {
    this.checked.clear();
  }
}
