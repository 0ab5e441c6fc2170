// What the modules that generate keys, requests and certificates have in common.
import { createPrivateKey, type KeyObject } from 'node:crypto';
import { dirname } from 'node:path';
import { lstatOf, readBytes, readText, statOf } from '../../../host/files.ts';
import { UNKNOWN_CONTENT } from '../../../host/overlay/current.ts';
import { UnknownContentError } from '../../../host/overlay/tree.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { FileOptions } from '../../kit/file-options.ts';
import { ensureAbsent, ensureFile, type WriteOptions } from '../../kit/files.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Option } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';

export const BACKEND = {
  type: 'str',
  default: 'auto',
  choices: ['auto', 'cryptography'],
  doc: "No effect: Node's OpenSSL does it all.",
} as const satisfies Option;

function refuseFolder(path: string): never {
  throw new ModuleFailure(`${path} is a directory. Please specify a path to a file.`);
}

/** Fails before anything is generated, which can take minutes. */
export function checkDestination(path: string): void {
  if (statOf(path)?.isDirectory()) refuseFolder(path);
  if (!statOf(dirname(path))?.isDirectory()) {
    throw new MissingFailure(
      `The directory ${dirname(path)} does not exist or the file is not a directory`,
    );
  }
}

/** A file that holds a private key too, or by mistake, is the only copy of that key. */
export function protectKeyIn(path: string, bytes: Buffer | undefined): void {
  if (!bytes?.includes('PRIVATE KEY-----')) return;
  throw new ModuleFailure(
    `${path} holds a private key, which would be lost: give another path, or use \`force\``,
  );
}

/** A path that was left without its last part must not take a folder of keys with it. */
export function* removeFile(task: Task, path: string, options: FileOptions = {}): SyncPlan {
  if (lstatOf(path)?.isDirectory()) refuseFolder(path);
  yield* ensureAbsent(task, path, options);
}

/** In check mode, where nothing is generated. */
export function* planUnknownFile(task: Task, path: string, options: WriteOptions): SyncPlan {
  yield* ensureFile(task, path, UNKNOWN_CONTENT, { ...options, headers: false });
}

/** Whether an earlier task of this dry run would have generated one of these files. */
export function isAnyUnknown(...paths: (string | undefined)[]): boolean {
  try {
    for (const path of paths) if (path !== undefined && statOf(path)?.isFile()) readBytes(path);
    return false;
  } catch (error) {
    if (error instanceof UnknownContentError) return true;
    throw error;
  }
}

/** The text of a pair of options such as `csr_path` and `csr_content`. */
export function textOf(
  what: string,
  path: string | undefined,
  content: string | undefined,
): string | undefined {
  if (path === undefined) return content;
  if (!statOf(path)?.isFile()) throw new MissingFailure(`The ${what} file ${path} does not exist`);
  return readText(path);
}

export function openPrivateKey(
  text: string,
  passphrase: string | undefined,
  source = 'the private key',
): KeyObject {
  const isEncrypted = /^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(text);
  if (isEncrypted === Boolean(passphrase)) {
    try {
      return createPrivateKey({ key: text, passphrase: passphrase ?? '' });
    } catch {
      if (!isEncrypted)
        throw new ModuleFailure(`Cannot read ${source}: it is not a private key in PEM`);
    }
  }
  throw new ModuleFailure(`Wrong or empty passphrase provided for ${source}`);
}
