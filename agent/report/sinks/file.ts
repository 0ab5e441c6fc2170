import {
  appendFileSync,
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { toJsonLines } from '../../values/json-lines.ts';
import type { ReportEvent } from '../event.ts';
import type { FileSink } from './sink.ts';

/** Not blocking, in case the path is a pipe that no one reads. */
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;

/**
 * The file is opened for each batch, so logrotate may move or truncate it at any time and need send
 * no signal.
 */
export function appendToFile(path: string, lines: readonly string[]): void {
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, APPEND, 0o640);
  const before = fstatSync(descriptor);
  try {
    appendFileSync(descriptor, lines.join(''));
  } catch (error) {
    // A full disk must not leave half a line for the next batch to join.
    if (before.isFile()) ftruncateSync(descriptor, before.size);
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

export function sendToFile({ path }: FileSink, events: readonly ReportEvent[]): void {
  appendToFile(path, [toJsonLines(events)]);
}
