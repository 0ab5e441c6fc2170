import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode, KedgeError } from '../values/errors.ts';
import { decodeBytes } from '../values/text.ts';
import { runProgramSync } from './programs.ts';

const TERMINAL = '/dev/tty';
const NEWLINE = 0x0a;
const RETRY_MS = 20;

export function hasTerminal(): boolean {
  return isatty(0);
}

/** Reads what has come, and waits even where the descriptor is non-blocking. Zero at the end. */
function readWaiting(descriptor: number, into: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, into);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** A byte at a time, so that the next line stays for the next reader. */
function readLine(descriptor: number, prompt: string): string {
  const bytes: number[] = [];
  const byte = Buffer.alloc(1);
  while (readWaiting(descriptor, byte) > 0) {
    if (byte[0] === NEWLINE) return decodeBytes(Buffer.from(bytes)).replace(/\r$/, '');
    bytes.push(byte.readUInt8());
  }
  if (bytes.length === 0)
    throw new KedgeError(`The input ended with no answer to '${prompt.trim()}'`);
  return decodeBytes(Buffer.from(bytes));
}

export function readStandardInput(): Buffer {
  const chunks: Buffer[] = [];
  const chunk = Buffer.alloc(65536);
  for (let size; (size = readWaiting(0, chunk)) > 0;)
    chunks.push(Buffer.from(chunk.subarray(0, size)));
  return Buffer.concat(chunks);
}

function openTerminal(): number | undefined {
  try {
    return openSync(TERMINAL, 'r+');
  } catch {
    return undefined;
  }
}

/**
 * Asks for one line. A hidden answer comes from the controlling terminal, if there is one, whatever
 * is piped in.
 */
export function ask(prompt: string, { echo }: { echo: boolean }): string {
  const terminal = echo ? undefined : openTerminal();
  if (terminal === undefined) {
    writeSync(2, prompt);
    try {
      return readLine(0, prompt);
    } finally {
      if (!hasTerminal()) writeSync(2, '\n');
    }
  }
  runProgramSync(['stty', '-F', TERMINAL, '-echo']);
  try {
    writeSync(terminal, prompt);
    return readLine(terminal, prompt);
  } finally {
    runProgramSync(['stty', '-F', TERMINAL, 'echo']);
    writeSync(terminal, '\n');
    closeSync(terminal);
  }
}
