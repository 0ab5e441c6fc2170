// A task may restart the agent. The agent must then not wait for that task, nor start the same run
// over and over.
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { listFolder, readText, statOf } from '../host/files.ts';
import { livingProcess, processInfo } from '../host/process-identity.ts';
import { ownUnit } from '../host/systemd.ts';
import type { RunRecord } from '../report/history.ts';
import { readRecord } from '../report/records.ts';
import { STOPPED } from '../report/reporter.ts';

const SERVICE_MANAGERS = [
  'systemctl',
  'service',
  'rc-service',
  'invoke-rc.d',
  'sv',
  's6-svc',
  'supervisorctl',
];
const VERSION = 1;
const HANDOVER_MS = 60_000;
const HARMLESS_RESTARTS = 5;
const HOUR_MS = 3_600_000;

function descendsFrom(pid: number, ancestor: number): boolean {
  const parent = processInfo(pid)?.parent ?? 0;
  return parent === ancestor || (parent > 1 && descendsFrom(parent, ancestor));
}

function commandOf(pid: number): string[] {
  try {
    return readText(`/proc/${pid}/cmdline`)?.split('\0') ?? [];
  } catch {
    return [];
  }
}

/** Whether a task of a run is telling the service manager to stop or restart the agent. */
export function isStoppingAgent(runPid: number): boolean {
  const names = ['kedge', ownUnit()?.name.replace(/\.service$/, '') ?? 'kedge'];
  const pids = listFolder('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && descendsFrom(pid, runPid));
  return pids.map(commandOf).some((words) => {
    // A script's name comes after that of its interpreter.
    const at = words.slice(0, 2).findIndex((word) => SERVICE_MANAGERS.includes(basename(word)));
    return (
      at >= 0 && words.slice(at + 1).some((word) => names.includes(basename(word, '.service')))
    );
  });
}

function handoverFile(stateDir: string): string {
  return join(stateDir, 'handover.json');
}

/** Tells the next agent that a run which restarted it is still going. */
export function handOver(stateDir: string, runPid: number): void {
  try {
    writeAtomically(
      handoverFile(stateDir),
      JSON.stringify({ version: VERSION, process: processInfo(runPid)?.identity }),
    );
  } catch {
    // The next agent then makes a first run of its own.
  }
}

/** Whether a run has just restarted the agent. It then takes the place of the agent's first run. */
export function takeOver(stateDir: string): boolean {
  const file = handoverFile(stateDir);
  const stats = statOf(file);
  const handover = readRecord<{ process?: string }>(file, VERSION);
  if (!stats) return false;
  try {
    rmSync(file, { force: true });
  } catch {
    // On a read-only disk it stays, and is ignored once it is old.
  }
  if (!handover) return false;
  return (
    livingProcess(handover.process ?? '') !== undefined ||
    Math.abs(Date.now() - stats.mtimeMs) < HANDOVER_MS
  );
}

/**
 * How long to hold back the first run. A restart by other means, such as a delayed one, shows only
 * in the history: every recent run came from a start, and changed something on the same commit.
 */
export function restartLoopDelayMs(runs: readonly RunRecord[], now = Date.now()): number {
  const inLoop = ({ trigger, commit, changed, error, ended }: RunRecord): boolean =>
    trigger === 'boot' &&
    commit === runs.at(-1)?.commit &&
    changed > 0 &&
    (error === null || error === STOPPED) &&
    Math.abs(now - Date.parse(ended)) < HOUR_MS;
  const restarts = runs.length - 1 - runs.findLastIndex((run) => !inLoop(run));
  return restarts < HARMLESS_RESTARTS
    ? 0
    : Math.min(HOUR_MS / 2, 5000 * 4 ** (restarts - HARMLESS_RESTARTS));
}
