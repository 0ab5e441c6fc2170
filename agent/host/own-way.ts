// A path can lead through its own end: "a/up/up" does, where "a/up" is a link to "a".
import { basename, dirname } from 'node:path';
import { childPath, linkDestination, lstatOf, readLink, realPath } from './files.ts';

/** Where a path's last name is kept, with no link on the way to it. */
export function placeOf(path: string): string {
  return childPath(realPath(dirname(path)), basename(path));
}

function passesThrough(path: string, place: string): boolean {
  if (path === dirname(path)) return false;
  const own = placeOf(path);
  if (own === place || passesThrough(dirname(path), place)) return true;
  if (!lstatOf(own)?.isSymbolicLink()) return false;
  return passesThrough(linkDestination(own, readLink(own)), place);
}

/**
 * For a path that exists: whether it would mean something else once its end is replaced or removed.
 */
export function isOnItsOwnWay(path: string): boolean {
  return passesThrough(dirname(path), placeOf(path));
}
