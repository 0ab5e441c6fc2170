// The record of the jobs that a move has turned off, for the way back.
import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeDurably } from '../../../host/durable.ts';
import { readRecord } from '../../../report/records.ts';
import { printWarning } from '../../complaints.ts';
import type { Mode } from '../flags.ts';
import { onDisk, type Say, type Target } from '../target.ts';
import { safeToShow } from './find.ts';
import type { Switch } from './job.ts';
import type { Move } from './plan-move.ts';
import { describeTurnedOff, isTurnedOn, setSwitch } from './switches.ts';

export interface Replaced {
  readonly mode: Mode;
  readonly jobs: readonly Switch[];
}

const VERSION = 1;

/** Root acts on what it says, so like the variables it is never in an ordinary user's folder. */
function recordFile(target: Target): string {
  return onDisk(target, join(dirname(target.environmentFile), 'replaced-jobs.json'));
}

export function readReplaced(target: Target): Replaced | undefined {
  return readRecord<Replaced>(recordFile(target), VERSION);
}

export function forgetReplaced(target: Target): void {
  rmSync(recordFile(target), { force: true });
}

/** The record comes first, so that a move which is cut short can be finished or undone. */
export function turnOffJobs(target: Target, { mode, jobs }: Move, say: Say): void {
  const switches = jobs.map((job) => job.switch);
  const isAgain = ({ place }: Switch): boolean => switches.some((job) => job.place === place);
  const earlier = readReplaced(target)?.jobs.filter((job) => !isAgain(job)) ?? [];
  const record = { version: VERSION, mode, jobs: [...earlier, ...switches] };
  writeDurably(recordFile(target), JSON.stringify(record));
  for (const job of switches)
    if (setSwitch(target.machine, job, false)) say(safeToShow(describeTurnedOff(job)));
}

/** A task of the repository may put a job back at any run. */
export function warnOfReturnedJobs(target: Target): void {
  for (const job of readReplaced(target)?.jobs ?? []) {
    if (!isTurnedOn(target.machine, job)) continue;
    printWarning(
      `${safeToShow(job.place)} runs ansible-pull again, beside kedge. Give the task that installs it ` +
        '"when: kedge_version is not defined", and run: kedge install --from-cron',
    );
  }
}

export function turnOnJobs(target: Target, say: Say): void {
  for (const job of readReplaced(target)?.jobs ?? []) {
    const place = safeToShow(job.place);
    if (setSwitch(target.machine, job, true)) say(`Turned ${place} on again`);
    else printWarning(`${place} has been removed or changed since the move, so it stays off`);
  }
  forgetReplaced(target);
}
