import { closeSync, lstatSync, openSync, readSync, statSync, type Stats } from 'node:fs';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import type { Value } from '../../../values/value.ts';
import { isVault } from '../../../values/vault.ts';
import { asText, plain, REQUIRED, withParameters, type Test } from '../../plugin.ts';

const asPath = (value: Value): string => asText(value, 'a path');

/** As in Python, a path that cannot be examined counts as missing. */
function examine(path: string, followLinks: boolean): Stats | undefined {
  try {
    return (followLinks ? statSync : lstatSync)(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function onStats(followLinks: boolean, test: (stats: Stats, path: string) => boolean): Test {
  return plain((value) => {
    const stats = examine(asPath(value), followLinks);
    return stats !== undefined && test(stats, asPath(value));
  });
}

function startOf(path: string): Buffer {
  try {
    const descriptor = openSync(path, 'r');
    const start = Buffer.alloc(32);
    try {
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    throw new KedgeError(`Cannot test if the file ${path} is a vault: ${messageOf(cause)}`, {
      cause,
    });
  }
}

const abs = plain((value) => asPath(value).startsWith('/'));
const directory = onStats(true, (stats) => stats.isDirectory());
const file = onStats(true, (stats) => stats.isFile());
const link = onStats(false, (stats) => stats.isSymbolicLink());
const mount = onStats(false, (stats, path) => {
  const parent = stats.isSymbolicLink() ? undefined : examine(`${path}/..`, false);
  return parent !== undefined && (parent.dev !== stats.dev || parent.ino === stats.ino);
});
const sameFile = withParameters({ f2: REQUIRED }, (value, { f2 }) => {
  const [first, second] = [value, f2].map(asPath).map((path) => {
    const stats = examine(path, true);
    if (!stats) throw new KedgeError(`No such file or directory: '${path}'`);
    return `${stats.dev}:${stats.ino}`;
  });
  return first === second;
});

export const tests: Record<string, Test> = {
  abs,
  is_abs: abs,
  directory,
  is_dir: directory,
  file,
  is_file: file,
  link,
  is_link: link,
  mount,
  is_mount: mount,
  same_file: sameFile,
  is_same_file: sameFile,
  exists: onStats(true, () => true),
  link_exists: onStats(false, () => true),
  vaulted_file: plain((value) => isVault(startOf(asPath(value)))),
};
