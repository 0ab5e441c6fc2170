// A lock is a folder. Each contender puts a file there that is named after its process, and holds
// the lock if it then finds no other living contender. So it takes no helper program, no child
// inherits it, and it ends with its process.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, KedgeError } from '../values/errors.ts';
import { makePrivateFolder } from './durable.ts';
import { statOf } from './files.ts';
import { isOwnAncestor, livingProcess, ownIdentity, processInfo } from './process-identity.ts';
import { fallbackPathOf } from './spare.ts';

export interface Lock {
  release(): void;
  /** Takes it again if its folder was deleted. */
  renew(): void;
}

export class LockBusy extends KedgeError {}

const RETRY_MS = 100;

/** The files of all who want a lock, or have died with it. */
function claimsOn(folder: string): { name: string; path: string }[] {
  const folders = [folder, fallbackPathOf(folder)].filter((each) => each !== undefined);
  return folders.flatMap((each) =>
    statOf(each)?.isDirectory()
      ? readdirSync(each).map((name) => ({ name, path: join(each, name) }))
      : [],
  );
}

/** The process that holds a lock, if any. */
export function lockHolder(folder: string): number | undefined {
  return claimsOn(folder)
    .map(({ name }) => livingProcess(name))
    .find((pid) => pid !== undefined);
}

function putClaim(folder: string, identity = ownIdentity()): string {
  makePrivateFolder(folder);
  writeFileSync(join(folder, identity), '', { mode: 0o600 });
  return join(folder, identity);
}

/** Has a process that does not know of a lock hold it until its end. */
export function lockOnBehalfOf(folder: string, pid: number): void {
  const identity = processInfo(pid)?.identity;
  if (identity !== undefined) putClaim(folder, identity);
}

function claim(folder: string): string {
  try {
    return putClaim(folder);
  } catch (error) {
    // Another user's folder is not this one's to lock.
    const spare = errorCode(error) === 'EACCES' ? undefined : fallbackPathOf(folder);
    if (spare === undefined) throw error;
    return putClaim(spare);
  }
}

function withdraw(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // On a read-only disk it stays, and counts for nothing once its process has ended.
  }
}

/** Returns the lock, or the id of the process that is in the way. */
function tryLock(folder: string): Lock | number {
  const holder = lockHolder(folder);
  if (holder !== undefined) return holder;
  let own = claim(folder);
  for (const { name, path } of claimsOn(folder).filter((other) => other.path !== own)) {
    const rival = livingProcess(name);
    withdraw(rival === undefined ? path : own);
    if (rival !== undefined) return rival;
  }
  return {
    release: () => withdraw(own),
    renew() {
      if (!statOf(own)) own = claim(folder);
    },
  };
}

/**
 * Takes a lock, waiting at most `waitMs` for it. `onWait` hears once of the process that it waits
 * for.
 */
export async function takeLock(
  folder: string,
  waitMs: number,
  onWait?: (holder: number) => void,
): Promise<Lock> {
  const end = process.uptime() + waitMs / 1000;
  for (let tries = 0; ; tries++) {
    const outcome = tryLock(folder);
    if (typeof outcome !== 'number') return outcome;
    if (isOwnAncestor(outcome)) {
      throw new LockBusy(
        `The run that started this command (process ${outcome}) holds the lock ${folder}`,
        {
          hint: 'A task cannot wait for another run. Use `kedge sync` to ask for one after this run.',
        },
      );
    }
    // Two that come at the same moment both step back, so the first refusal proves nothing.
    if (tries > 0 && process.uptime() >= end)
      throw new LockBusy(`Process ${outcome} still holds the lock ${folder}`);
    if (tries === 1) onWait?.(outcome);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.2 + Math.random())));
  }
}
