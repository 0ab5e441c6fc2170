// A lock is a folder. Each contender puts a file there that is named after its process, and holds the lock if it then
// finds no other living contender. So it takes no helper program, no child inherits it, and it ends with its process.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KedgeError } from '../values/errors.ts';
import { makePrivateFolder } from './durable.ts';
import { statOf } from './files.ts';
import { isOwnAncestor, livingProcess, ownIdentity } from './process-identity.ts';

export interface Lock {
  release(): void;
}

export class LockBusy extends KedgeError {}

const RETRY_MS = 100;

/** The process that holds a lock, if any. */
export function lockHolder(folder: string): number | undefined {
  const names = statOf(folder) ? readdirSync(folder) : [];
  return names.map(livingProcess).find((pid) => pid !== undefined);
}

/** Gives the lock, or the id of the process that is in the way. */
function contend(folder: string): Lock | number {
  const self = ownIdentity();
  const holder = lockHolder(folder);
  if (holder !== undefined) return holder;
  makePrivateFolder(folder);
  writeFileSync(join(folder, self), '', { mode: 0o600 });
  const lock = { release: () => rmSync(join(folder, self), { force: true }) };
  for (const name of readdirSync(folder).filter((other) => other !== self)) {
    const rival = livingProcess(name);
    if (rival !== undefined) {
      lock.release();
      return rival;
    }
    rmSync(join(folder, name), { force: true });
  }
  return lock;
}

/** Takes a lock, waiting at most `waitMs` for it. `onWait` hears once of the process that it waits for. */
export async function takeLock(folder: string, waitMs: number, onWait?: (holder: number) => void): Promise<Lock> {
  const end = process.uptime() + waitMs / 1000;
  for (let tries = 0; ; tries++) {
    const outcome = contend(folder);
    if (typeof outcome !== 'number') return outcome;
    if (isOwnAncestor(outcome)) {
      throw new LockBusy(`The run that started this command (process ${outcome}) holds the lock ${folder}`, {
        hint: 'A task cannot wait for another run. Use `kedge sync` to ask for one after this run.',
      });
    }
    // Two that come at the same moment both step back, so the first refusal proves nothing.
    if (tries > 0 && process.uptime() >= end) throw new LockBusy(`Process ${outcome} still holds the lock ${folder}`);
    if (tries === 1) onWait?.(outcome);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.2 + Math.random())));
  }
}
