// Whether the folders that a settings file names can be used. With one that cannot, no run could
// fetch the fix.
import { constants, statfsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFolder, lstatOf, mayAccess, realPath, statOf } from '../host/files.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import type { Settings } from './keys.ts';

/** Says why a path cannot be used, if it cannot. */
type Test = (path: string, settings: Settings) => string | undefined;

/** The types of /proc and /sys, where root seems to have the right to write. */
const KERNEL_FILE_SYSTEMS = [0x9fa0, 0x62656572];

function nearestExisting(path: string): string {
  return lstatOf(path) || path === '/' ? path : nearestExisting(dirname(path));
}

const asFolder: Test = (path) => {
  const existing = nearestExisting(path);
  if (!statOf(existing)?.isDirectory()) return `${existing} is not a folder`;
  const isKernels = KERNEL_FILE_SYSTEMS.includes(statfsSync(existing).type);
  return isKernels ? `${existing} belongs to the kernel` : undefined;
};

const asCheckout: Test = (path, { repo, stateDir }) => {
  if (realPath(path) === realPath(repo)) return 'it is the repository itself';
  if (path === stateDir) return 'it is the state folder';
  const isClone = statOf(join(path, '.git'))?.isDirectory();
  if (!isClone && listFolder(path).length > 0) return 'it has files, and is not a git clone';
  return undefined;
};

const asWritable: Test = (path) => {
  const existing = nearestExisting(path);
  return mayAccess(existing, constants.W_OK) ? undefined : `${existing} cannot be written`;
};

const asOwn: Test = (path) => {
  const info = statOf(path);
  return info && info.uid !== process.geteuid?.() ? 'it belongs to another user' : undefined;
};

function faultOf(test: Test, path: string, settings: Settings): string | undefined {
  try {
    return test(path, settings);
  } catch (error) {
    // Rights are for `asWritable` to judge.
    return errorCode(error) === 'EACCES' && test !== asWritable ? undefined : messageOf(error);
  }
}

function demand(key: string, path: string | undefined, settings: Settings, tests: Test[]): void {
  if (path === undefined) return;
  const fault = tests.map((test) => faultOf(test, path, settings)).find(Boolean);
  if (fault === undefined) return;
  throw new KedgeError(`'${key}' cannot be ${path}: ${fault}`, {
    position: settings.file === undefined ? undefined : { file: settings.file },
    hint: 'Name a new or an empty folder.',
  });
}

/** For a file that may be meant for another user, so rights do not count. */
export function checkFolders(settings: Settings): void {
  demand('state_dir', settings.stateDir, settings, [asFolder]);
  demand('checkout', settings.checkout, settings, [asFolder, asCheckout]);
}

/** For the user who is about to move to them. A folder that stays has its own ways to recover. */
export function checkNewFolders(settings: Settings, before: Settings): void {
  const { stateDir, checkout } = settings;
  if (stateDir !== before.stateDir) demand('state_dir', stateDir, settings, [asFolder, asWritable]);
  if (checkout !== before.checkout)
    demand('checkout', checkout, settings, [asFolder, asCheckout, asWritable, asOwn]);
}
