// Turns jobs off and on again. Nothing of a job is deleted but the links that enable a unit, which
// are recorded.
import {
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inheritAttributes } from '../../../host/attributes.ts';
import { syncPath } from '../../../host/durable.ts';
import { lstatOf, readText, realPath } from '../../../host/files.ts';
import { withRightsOf } from '../../../host/identity.ts';
import { runProgramSync } from '../../../host/programs.ts';
import { replacePath } from '../../../host/write-file.ts';
import { KedgeError } from '../../../values/errors.ts';
import { encodeText } from '../../../values/text.ts';
import type { Machine } from '../machine.ts';
import { OWN_CRONTAB, readOwnCrontab } from './cron-jobs.ts';
import type { Switch } from './job.ts';
import { askManager } from './managers.ts';

type SwitchOf<Kind> = Extract<Switch, { kind: Kind }>;

const MARK = '#Replaced by kedge: ';

/**
 * cron reads a crontab again only if its time, and its folder's, have changed by a whole second.
 */
function advanceTime(path: string): void {
  const time = new Date(Math.max(Date.now(), statSync(path).mtimeMs + 1000));
  utimesSync(path, time, time);
}

function writeCrontab(machine: Machine, file: string, text: string): void {
  if (file === OWN_CRONTAB) {
    const { rc, stderr } = runProgramSync(['crontab', '-'], { input: text });
    if (rc !== 0) throw new KedgeError(`crontab failed: ${stderr.trim()}`);
    return;
  }
  const path = realPath(machine.onDisk(file));
  replacePath(path, (staged) => {
    writeFileSync(staged, encodeText(text), { mode: 0o600 });
    inheritAttributes(staged, path);
    advanceTime(staged);
    syncPath(staged);
  });
  // `path` may lie in another folder than the one that cron watches.
  advanceTime(dirname(machine.onDisk(file)));
}

function switchLine(machine: Machine, { file, line }: SwitchOf<'line'>, isOn: boolean): boolean {
  const text = file === OWN_CRONTAB ? readOwnCrontab() : readText(machine.onDisk(file));
  const lines = text?.split('\n') ?? [];
  // A playbook may have put the line back, beside the one that was turned off.
  if (isOn && lines.includes(line)) return true;
  const from = isOn ? MARK + line : line;
  const to = isOn ? line : MARK + line;
  const at = lines.indexOf(from);
  if (at >= 0) writeCrontab(machine, file, lines.with(at, to).join('\n'));
  return at >= 0;
}

/** Every run-parts passes over a hidden name. */
function asideOf(file: string): string {
  return join(dirname(file), `.${basename(file)}.replaced-by-kedge`);
}

function switchScript(machine: Machine, { file }: SwitchOf<'script'>, isOn: boolean): boolean {
  const path = machine.onDisk(file);
  if (isOn && lstatOf(path)) return true;
  const from = isOn ? asideOf(path) : path;
  if (!lstatOf(from)) return false;
  renameSync(from, isOn ? path : asideOf(path));
  return true;
}

/**
 * A service is never stopped: it may be in the middle of a run, even of the one that called kedge.
 */
function switchUnit(machine: Machine, job: SwitchOf<'unit'>, isOn: boolean): boolean {
  const user = machine.user(job.owner);
  if (!user) return false;
  withRightsOf(user, () => {
    for (const [link, target] of Object.entries(job.links)) {
      const path = machine.onDisk(link);
      if (!isOn) rmSync(path, { force: true });
      if (!isOn || lstatOf(path)) continue;
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(target, path);
    }
  });
  const manager = { scope: job.scope, user };
  const order = [isOn ? 'start' : 'stop', job.unit];
  const done = job.unit.endsWith('.timer') ? askManager(machine, manager, order) : undefined;
  askManager(machine, manager, ['daemon-reload']);
  if (done && done.rc !== 0 && !isOn)
    throw new KedgeError(`systemctl ${order.join(' ')} failed: ${done.stderr.trim()}`);
  return !done || done.rc === 0;
}

/** Returns false if the job is no longer there. */
export function setSwitch(machine: Machine, job: Switch, isOn: boolean): boolean {
  if (job.kind === 'line') return switchLine(machine, job, isOn);
  return job.kind === 'script' ? switchScript(machine, job, isOn) : switchUnit(machine, job, isOn);
}

/** A cheap look, in the place where the job was. */
export function isTurnedOn(machine: Machine, job: Switch): boolean {
  if (job.kind === 'script') return machine.isExecutable(job.file);
  if (job.kind === 'unit') return Object.keys(job.links).some((link) => machine.lstat(link));
  const text = job.file === OWN_CRONTAB ? readOwnCrontab() : machine.read(job.file);
  return text?.split('\n').includes(job.line) ?? false;
}

export function describeTurnedOff(job: Switch): string {
  if (job.kind === 'line') return `Commented out ${job.place}`;
  if (job.kind === 'script') return `Renamed ${job.file} to ${basename(asideOf(job.file))}`;
  return `Disabled ${job.place}`;
}
