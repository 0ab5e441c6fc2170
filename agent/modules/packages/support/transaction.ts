import type { Actor } from '../../../host/actor.ts';
import type { Difference } from '../../../host/changes.ts';
import type { ProgramOptions, ProgramResult } from '../../../host/programs.ts';
import { sleep } from '../../../host/sleep.ts';
import { programFailure } from '../../kit/commands.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';

/** A package that comes, goes or changes its version. A version is '' where it is not known yet. */
export interface PackageChange {
  name: string;
  before?: string;
  after?: string;
}

/** The version of each installed package, by name. */
export type Installed = ReadonlyMap<string, string>;

/** How to tell that another process holds the manager's lock, and how long to wait for it. */
export interface LockWait {
  busy: RegExp;
  seconds: number;
}

export interface ManagerCall extends ProgramOptions {
  argv: readonly string[];
  lock?: LockWait;
}

export interface Transaction extends ManagerCall {
  changes: readonly PackageChange[];
  /** For a step that `changes` does not describe. */
  description?: string;
  /** Surrounds the real run, with what must hold only while it lasts. */
  around?: (actor: Actor, run: () => Promise<ProgramResult>) => Promise<ProgramResult>;
}

const LOCK_POLL_MS = 500;

export function changesBetween(before: Installed, after: Installed): PackageChange[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((name) => ({ name, before: before.get(name), after: after.get(name) }))
    .filter((change) => change.before !== change.after);
}

function differenceOf(changes: readonly PackageChange[]): Difference | undefined {
  const side = (when: 'before' | 'after'): string =>
    changes
      .map((change) =>
        change[when] === undefined ? '' : `${change.name} ${change[when]}`.trim() + '\n',
      )
      .join('');
  return changes.length === 0 ? undefined : { before: side('before'), after: side('after') };
}

function verbOf({ before, after }: PackageChange): string {
  if (after === undefined) return 'remove';
  return before === undefined ? 'install' : 'update';
}

/**
 * "install nginx, curl; remove apache2". A package that is named by its URL loses the credentials.
 */
export function describeChanges(changes: readonly PackageChange[]): string {
  const parts = ['install', 'update', 'remove'].flatMap((verb) => {
    const names = changes.filter((change) => verbOf(change) === verb).map(({ name }) => name);
    return names.length === 0 ? [] : [`${verb} ${names.join(', ')}`];
  });
  return parts.join('; ').replace(/:\/\/[^/\s]*@/g, '://');
}

/** Runs a package manager again for as long as it finds its lock taken. */
async function whileLocked(
  task: Task,
  lock: LockWait | undefined,
  run: () => Promise<ProgramResult>,
): Promise<ProgramResult> {
  const deadline = Date.now() + (lock?.seconds ?? 0) * 1000;
  for (;;) {
    const result = await run();
    if (
      result.rc === 0 ||
      !lock?.busy.test(result.stderr + result.stdout) ||
      Date.now() >= deadline
    )
      return result;
    await sleep(LOCK_POLL_MS, task.signal);
  }
}

/** A call that changes nothing. */
export function askManager(
  task: Task,
  { argv, lock, ...options }: ManagerCall,
): Promise<ProgramResult> {
  return whileLocked(task, lock, () => task.probe(argv, options));
}

export function runManager(
  actor: Actor,
  task: Task,
  { argv, lock, ...options }: ManagerCall,
): Promise<ProgramResult> {
  return whileLocked(task, lock, () => actor.run(argv, options));
}

/**
 * Plans one run of a package manager. The caller judges the exit code, which is 0 in check mode.
 */
export function* transact(task: Task, transaction: Transaction): SyncPlan<ProgramResult> {
  const {
    changes,
    description = describeChanges(changes),
    around = (_actor, run) => run(),
    ...call
  } = transaction;
  let result: ProgramResult = { rc: 0, stdout: '', stderr: '' };
  const perform = async (actor: Actor): Promise<void> => {
    result = await around(actor, () => runManager(actor, task, call));
  };
  yield { kind: 'action', description, difference: differenceOf(changes), perform };
  return result;
}

/**
 * As `transact`, but it runs nothing where there is nothing to change, and a failure fails the
 * task.
 */
export function* commit(task: Task, transaction: Transaction): SyncPlan<ProgramResult | undefined> {
  const { changes, description } = transaction;
  if (changes.length === 0 && description === undefined) return undefined;
  const result = yield* transact(task, transaction);
  if (result.rc !== 0)
    throw programFailure(`Could not ${description ?? describeChanges(changes)}`, result);
  return result;
}

/** The output of a call that changes nothing, and must succeed. */
export async function query(task: Task, call: ManagerCall): Promise<string> {
  const result = await askManager(task, call);
  if (result.rc !== 0) throw probeFailure(`${call.argv[0]} failed`, result);
  return result.stdout;
}
