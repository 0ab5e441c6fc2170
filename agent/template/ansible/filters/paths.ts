import { statSync } from 'node:fs';
import { posix } from 'node:path';
import { realPath } from '../../../host/files.ts';
import { expandGlob } from '../../../host/glob.ts';
import { expandHome, expandVariables } from '../../../host/paths.ts';
import { KedgeError } from '../../../values/errors.ts';
import { typeName } from '../../../values/repr.ts';
import { tuple, type Value } from '../../../values/value.ts';
import { asText, plain, withParameters, type Filter } from '../../plugin.ts';
import { refuse } from '../../runtime/arguments.ts';
import { asList } from '../arguments.ts';

const asPath = (value: Value): string => asText(value, 'a path');
const onPath = (run: (path: string) => Value): Filter => plain((value) => run(asPath(value)));

/**
 * A path's folder and last name. The folder loses its closing separators, unless it is the root.
 */
function split(path: string, separators: string): [string, string] {
  const cut = Math.max(...[...separators].map((separator) => path.lastIndexOf(separator))) + 1;
  let end = cut;
  while (end > 0 && separators.includes(path.charAt(end - 1))) end--;
  return [path.slice(0, end || cut), path.slice(cut)];
}

function splitDrive(path: string): [string, string] {
  const drive =
    /^(?:[\\/]{2}(?:\?[\\/]UNC[\\/])?[^\\/]*(?:[\\/][^\\/]*)?|.:)/i.exec(path)?.[0] ?? '';
  return [drive, path.slice(drive.length)];
}

function normalize(path: string): string {
  const normal = posix.normalize(path).replace(/(?<=.)\/$/, '');
  return /^\/\/(?!\/)/.test(path) ? `/${normal}` : normal;
}

/** As in Python, a path whose links cannot be followed is only made absolute. */
function resolved(path: string): string {
  try {
    return realPath(path);
  } catch {
    return posix.resolve(path);
  }
}

function join(joined: string, path: string): string {
  if (path.startsWith('/')) return path;
  return joined === '' || joined.endsWith('/') ? joined + path : `${joined}/${path}`;
}

function commonPath(paths: string[]): string {
  const [first, ...others] = paths.map((path) =>
    path.split('/').filter((name) => name !== '' && name !== '.'),
  );
  if (!first) throw new KedgeError('commonpath() arg is an empty sequence');
  const absolute = paths.filter((path) => path.startsWith('/')).length;
  if (absolute % paths.length) throw new KedgeError("Can't mix absolute and relative paths");
  const differs = first.findIndex((name, at) => others.some((other) => other[at] !== name));
  return (absolute ? '/' : '') + first.slice(0, differs < 0 ? undefined : differs).join('/');
}

export const filters: Record<string, Filter> = {
  basename: onPath((path) => split(path, '/')[1]),
  dirname: onPath((path) => split(path, '/')[0]),
  expanduser: onPath(expandHome),
  expandvars: onPath(expandVariables),
  normpath: onPath(normalize),
  realpath: onPath(resolved),
  relpath: withParameters(
    { start: null },
    (path, { start }) => posix.relative(asPath(start ?? '.'), asPath(path)) || '.',
  ),
  splitext: onPath((path) => {
    const extension = /^\.*[^.].*(\.[^.]*)$/s.exec(split(path, '/')[1])?.[1] ?? '';
    return tuple([path.slice(0, path.length - extension.length), extension]);
  }),
  path_join: plain((paths) => {
    if (Array.isArray(paths)) return paths.map(asPath).reduce(join, '');
    return typeof paths === 'string'
      ? paths
      : refuse(paths, `path_join expects string or sequence, got ${typeName(paths)} instead`);
  }),
  commonpath: plain((paths) => commonPath(asList(paths, 'commonpath').map(asPath))),
  fileglob: onPath((pattern) =>
    expandGlob(pattern).filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile()),
  ),
  win_basename: onPath((path) => split(splitDrive(path)[1], '\\/')[1]),
  win_dirname: onPath((path) => splitDrive(path)[0] + split(splitDrive(path)[1], '\\/')[0]),
  win_splitdrive: onPath((path) => tuple(splitDrive(path))),
};
