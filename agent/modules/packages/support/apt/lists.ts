import { dirname } from 'node:path';
import type { Actor } from '../../../../host/actor.ts';
import { listFolder, readText, statOf } from '../../../../host/files.ts';
import { sleep } from '../../../../host/sleep.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { runManager } from '../transaction.ts';
import { aptLock } from './apt-get.ts';

const LISTS = '/var/lib/apt/lists';
const SUCCESS_STAMP = '/var/lib/apt/periodic/update-success-stamp';
const REPORTED = '/var/lib/apt/periodic/kedge-reported-lists';

export interface UpdateOptions {
  update_cache_retries: number;
  update_cache_retry_max_delay: number;
  lock_timeout?: number;
}

function stampPath(): string {
  return statOf(SUCCESS_STAMP) ? SUCCESS_STAMP : LISTS;
}

function listNames(): string[] {
  return listFolder(LISTS).filter((name) => name.includes('_'));
}

/** When the lists were last updated, in seconds since the epoch; 0 if never. */
export function updateTime(): number {
  return Math.floor((statOf(stampPath())?.mtimeMs ?? 0) / 1000);
}

/** Images are often built with their lists deleted, which leaves the folder looking fresh. */
export function listsAreFresh(validSeconds: number): boolean {
  return (
    validSeconds > 0 && updateTime() + validSeconds >= Date.now() / 1000 && listNames().length > 0
  );
}

/** Changes with the lists' content: apt gives each file the time that it has on the server. */
function describeLists(): string {
  const rows = listNames().map((name) => {
    const info = statOf(`${LISTS}/${name}`);
    return `${name} ${info?.size} ${info?.mtimeMs}\n`;
  });
  return `format 1\n${rows.join('')}`;
}

async function fetchLists(actor: Actor, task: Task, options: UpdateOptions): Promise<void> {
  const lock = aptLock(options.lock_timeout ?? 60);
  for (let attempt = 1; ; attempt++) {
    const result = await runManager(actor, task, { argv: ['apt-get', '-q', 'update'], lock });
    const reason = result.stderr.trim();
    // apt-get succeeds where a server is only unreachable. Such lists do not count as fresh.
    if (result.rc === 0 && reason.includes('Failed to fetch')) return task.warn(reason);
    if (result.rc === 0) return actor.touch(stampPath());
    if (/Could not get lock|Permission denied/.test(reason)) {
      throw new ModuleFailure(`Failed to lock apt for exclusive operation: ${reason}`, {
        ...result,
      });
    }
    if (attempt >= options.update_cache_retries) {
      throw new ModuleFailure(`Failed to update apt cache: ${reason}`, { ...result });
    }
    await sleep(
      Math.min(2 ** (attempt - 1), options.update_cache_retry_max_delay) * 1000,
      task.signal,
    );
  }
}

/**
 * Runs `apt-get update`, and tells whether that brought anything new. Check mode cannot know, and
 * says it did.
 */
export function* updateLists(task: Task, options: UpdateOptions): SyncPlan<boolean> {
  const before = describeLists();
  yield {
    kind: 'action',
    description: 'update the package lists',
    perform: (actor) => fetchLists(actor, task, options),
  };
  return task.checkMode || describeLists() !== before;
}

/**
 * Whether the lists differ from those that were last reported, which these then become. apt's own
 * timer fetches lists too, and a handler that waits for new ones must hear of them whoever was
 * first.
 */
export function* takeListsChanged(): SyncPlan<boolean> {
  const lists = describeLists();
  if (readText(REPORTED) === lists) return false;
  const perform = (actor: Actor): void => {
    actor.makeFolder(dirname(REPORTED));
    actor.writeFile(REPORTED, lists);
  };
  yield { kind: 'action', description: 'update the package lists', perform };
  return true;
}
