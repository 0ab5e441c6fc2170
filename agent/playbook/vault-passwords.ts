import { parse, resolve } from 'node:path';
import { readBytes, statOf } from '../host/files.ts';
import { expandPath } from '../host/paths.ts';
import { isExecutable } from '../host/programs.ts';
import { runScriptSync } from '../host/task-programs.ts';
import { ask, readStandardInput } from '../host/prompt.ts';
import { errorCode, KedgeError } from '../values/errors.ts';
import { encodeText } from '../values/text.ts';
import type { Surroundings } from './config/config.ts';

const SCRIPT_DEADLINE_MS = 120_000;
const UNKNOWN_ID_EXIT = 2;

/** Where a password comes from: a file, a script, or "prompt". */
export interface PasswordSource {
  label: string | undefined;
  location: string;
}

/** Reads `label@location`, or a location alone. */
export function parseVaultId(id: string): PasswordSource {
  const cut = id.indexOf('@');
  return { label: cut > 0 ? id.slice(0, cut) : undefined, location: id.slice(cut + 1) };
}

/** As bytes, since a password need not be text. */
export function trimPassword(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('latin1').replace(/^[ \t-\r]+|[ \t-\r]+$/g, ''), 'latin1');
}

function nonEmpty(password: Buffer, origin: string): Buffer {
  if (password.length === 0)
    throw new KedgeError(`Invalid vault password was provided from ${origin}: it is empty`);
  return password;
}

export function askPassword(label: string | undefined, isNew: boolean): Buffer {
  const suffix = label === undefined ? ': ' : ` (${label}): `;
  const answer = ask(`${isNew ? 'New vault' : 'Vault'} password${suffix}`, { echo: false });
  const password = nonEmpty(trimPassword(encodeText(answer)), 'the prompt');
  if (
    isNew &&
    ask(`Confirm new vault password${suffix}`, { echo: false }).trim() !== answer.trim()
  ) {
    throw new KedgeError('Passwords do not match');
  }
  return password;
}

/** A script whose name ends in -client is told which password is wanted. */
function runScript(path: string, label: string | undefined, surroundings: Surroundings): Buffer {
  const isClient = parse(path).name.endsWith('-client');
  const argv = isClient && label !== undefined ? [path, '--vault-id', label] : [path];
  const { rc, stdout, stderr } = runScriptSync(argv, {
    ...surroundings,
    timeoutMs: SCRIPT_DEADLINE_MS,
  });
  if (isClient && rc === UNKNOWN_ID_EXIT) {
    throw new KedgeError(
      `Vault password client script ${path} did not find a secret for vault-id=${label}: ${stderr}`,
    );
  }
  if (rc !== 0)
    throw new KedgeError(
      `Vault password script ${path} returned non-zero (${rc}): ${stderr.trim()}`,
    );
  return nonEmpty(encodeText(stdout.replace(/^[\r\n]+|[\r\n]+$/g, '')), `script (${path})`);
}

function readPasswordFile(path: string): Buffer {
  try {
    // Standard input may be a socket, which cannot be opened by its name.
    return path === '/dev/stdin' ? readStandardInput() : (readBytes(path) ?? Buffer.alloc(0));
  } catch (error) {
    throw new KedgeError(`Could not read vault password file ${path} (${errorCode(error)})`, {
      cause: error,
    });
  }
}

/**
 * The password in a file, or the one that it prints. A file may itself be encrypted, which `open`
 * undoes.
 */
export function readPassword(
  { label, location }: PasswordSource,
  surroundings: Surroundings,
  open: (stored: Buffer, path: string) => Buffer,
): Buffer {
  const path = resolve(surroundings.cwd, expandPath(location, surroundings.env));
  if (!statOf(path)) throw new KedgeError(`The vault password file ${path} was not found`);
  const stored = isExecutable(path) ? undefined : readPasswordFile(path);
  if (!stored) return runScript(path, label, surroundings);
  return nonEmpty(trimPassword(open(stored, path)), `file (${path})`);
}
