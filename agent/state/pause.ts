// A pause has a file of its own, so that a person can set it while a run holds the lock.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../host/durable.ts';
import { statOf } from '../host/files.ts';
import { readRecord } from '../report/records.ts';
import { localTime } from '../report/text.ts';

export interface Pause {
  readonly reason: string;
  readonly by?: string;
  /** Milliseconds since the epoch. */
  readonly since: number;
  readonly until?: number;
}

const VERSION = 1;

function fileOf(stateDir: string): string {
  return join(stateDir, 'pause.json');
}

function storedPause(stateDir: string): Pause | undefined {
  const stats = statOf(fileOf(stateDir));
  if (!stats) return undefined;
  const stored = readRecord<{ pause: Pause }>(fileOf(stateDir), VERSION)?.pause;
  // An unreadable file counts as a pause too: someone wanted this host left alone.
  return stored ?? { reason: `${fileOf(stateDir)} cannot be read`, since: stats.mtimeMs };
}

/**
 * The pause in force, if any. `unstored` is one that the agent holds because it could not be
 * stored.
 */
export function readPause(stateDir: string, unstored?: Pause): Pause | undefined {
  const pause = unstored ?? storedPause(stateDir);
  return (pause?.until ?? Infinity) > Date.now() ? pause : undefined;
}

export function writePause(stateDir: string, pause: Pause): void {
  writeDurably(fileOf(stateDir), JSON.stringify({ version: VERSION, pause }));
}

export function endPause(stateDir: string): void {
  rmSync(fileOf(stateDir), { force: true });
}

/** Who paused, until when, and why. */
export function pauseTerms({ reason, by, until }: Pause): string {
  const end = until === undefined ? 'until `kedge resume`' : `until ${localTime(until)}`;
  return `${by ? `by ${by} ` : ''}${end}${reason ? `: ${reason}` : ''}`;
}

export function describePause(pause: Pause): string {
  return `paused ${pauseTerms(pause)}`;
}
