// The roles and collections that a checkout's requirements files ask for, kept outside the
// checkout.
import { rmSync, utimesSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { digestContent } from '../../host/digest.ts';
import { syncPath, writeDurably } from '../../host/durable.ts';
import { listFolder, lstatOf, readBytes, statOf, walkTree } from '../../host/files.ts';
import { loadConfig } from '../../playbook/config/config.ts';
import { readRecord } from '../../report/records.ts';
import { errorText } from '../../report/task-event.ts';
import { backoffMs } from '../backoff.ts';
import { install, type Installation, type Memory } from './installer.ts';
import { readRequirements } from './parse.ts';
import { isIn } from './present.ts';
import type { Kind, Requirement, Sources } from './requirement.ts';

export interface Provision extends Omit<Sources, 'config'> {
  readonly checkout: string;
  readonly playbooks: readonly string[];
  /** Holds a folder for each set of requirements files. */
  readonly cache: string;
  /**
   * The checkout has run well with what is there, so what failed before need not be tried again at
   * once.
   */
  readonly isKnownToRun: boolean;
  /** Whether servers may be asked about what is already there. */
  readonly refreshes: boolean;
}

export interface Provided {
  readonly roots: Readonly<Record<Kind, string>>;
  readonly failures: readonly string[];
}

interface Stored {
  memory: Memory;
  failures: string[];
  failedRuns: number;
  retryAt: number;
}

const VERSION = 1;
const NAMES = ['', 'roles/', 'collections/'].flatMap((folder) =>
  ['yml', 'yaml'].map((end) => `${folder}requirements.${end}`),
);
/** Those of the commit before stay, to fall back on. */
const SETS_KEPT = 3;
const FIRST_RETRY_MS = 60_000;
const LONGEST_RETRY_MS = 3_600_000;

function foldersOf({ checkout, playbooks }: Provision): string[] {
  return [...new Set([checkout, ...playbooks.map((name) => dirname(resolve(checkout, name)))])];
}

/** A file that includes others stands for them too, and only parsing finds them. */
function keyOf(files: readonly string[], read: () => Requirement[]): string {
  const texts = Buffer.concat(files.map((file) => readBytes(file) ?? Buffer.alloc(0)));
  return digestContent(
    texts.includes('include') ? Buffer.from(JSON.stringify(read())) : texts,
    'sha256',
  ).slice(0, 16);
}

function readAll(
  files: readonly string[],
  failures: Set<string>,
  warn?: Sources['warn'],
): Requirement[] {
  return files.flatMap((file) => {
    try {
      return readRequirements(file, warn);
    } catch (error) {
      failures.add(`${file} is not used: ${errorText(error)}`);
      return [];
    }
  });
}

function isCurrent(
  { memory, failures, retryAt }: Stored,
  { isKnownToRun, refreshes }: Provision,
): boolean {
  if (!Object.keys(memory.folders).every((folder) => lstatOf(folder))) return false;
  if (failures.length > 0 && (!isKnownToRun || Date.now() >= retryAt)) return false;
  return !refreshes || !Object.values(memory.answers).some(({ isMoving }) => isMoving);
}

/** What the repository has itself is not fetched. */
async function installAll(
  requirements: Requirement[],
  provision: Provision,
  roots: Provided['roots'],
  memory?: Memory,
): Promise<Installation> {
  const config = loadConfig({ cwd: provision.checkout, env: process.env });
  const own = (folder: string, setting: string): string[] => [
    ...foldersOf(provision).map((base) => join(base, folder)),
    ...config.list(setting).filter((path) => `${path}/`.startsWith(`${provision.checkout}/`)),
  ];
  const vendored = {
    role: own('roles', 'DEFAULT_ROLES_PATH'),
    collection: own('collections', 'COLLECTIONS_PATHS'),
  };
  return install(requirements, {
    sources: { ...provision, config },
    roots,
    memory,
    isPresent: (requirement) => isIn(vendored[requirement.kind], requirement),
    // Nothing checks these files later, so they must be on the disk before the record says that
    // they are.
    onInstalled(_kind, _content, folder) {
      for (const { path, info } of walkTree(folder)) if (!info.isSymbolicLink()) syncPath(path);
    },
  });
}

function prune(cache: string): void {
  const sets = listFolder(cache).map((name) => join(cache, name));
  sets.sort((one, other) => (lstatOf(other)?.mtimeMs ?? 0) - (lstatOf(one)?.mtimeMs ?? 0));
  for (const set of sets.slice(SETS_KEPT)) rmSync(set, { recursive: true, force: true });
}

/**
 * Undefined where there is no requirements file. Relative paths in one start at the working folder.
 */
export async function provideRequirements(provision: Provision): Promise<Provided | undefined> {
  const files = foldersOf(provision)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .filter((file) => statOf(file)?.isFile());
  if (files.length === 0) return undefined;
  const unreadable = new Set<string>();
  const set = join(
    provision.cache,
    keyOf(files, () => readAll(files, unreadable)),
  );
  const roots = { role: join(set, 'roles'), collection: join(set, 'collections') };
  const record = join(set, 'installed.json');
  const stored = readRecord<Stored>(record, VERSION);
  if (stored) utimesSync(set, new Date(), new Date());
  if (stored && isCurrent(stored, provision)) return { roots, failures: stored.failures };

  const installation = await installAll(
    readAll(files, unreadable, stored ? undefined : provision.warn),
    provision,
    roots,
    stored?.memory,
  );
  const failures = [...unreadable, ...installation.failures];
  for (const failure of failures) provision.warn(failure);
  const failedRuns = failures.length > 0 ? (stored?.failedRuns ?? 0) + 1 : 0;
  const retryAt =
    failedRuns && Date.now() + backoffMs(failedRuns, FIRST_RETRY_MS, LONGEST_RETRY_MS);
  const text = JSON.stringify({
    version: VERSION,
    memory: installation.memory,
    failures,
    failedRuns,
    retryAt,
  });
  if (text !== JSON.stringify(stored)) writeDurably(record, text);
  prune(provision.cache);
  return { roots, failures };
}
