import { isPrivate, listFolder, readBytes, statOf } from '../../../../host/files.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { ensureFile } from '../../../kit/files.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { armor, isArmored } from '../../../../host/openpgp/armor.ts';
import { keyIdOf, mergeKey, parseKeys, serializeKeys, type PublicKey } from '../openpgp/keys.ts';

export const MAIN_KEYRING = '/etc/apt/trusted.gpg';
const KEYRING_FOLDER = '/etc/apt/trusted.gpg.d';

/** Releases of apt that have dropped apt-key no longer read its keyring. */
export function readsMainKeyring(task: Task): boolean {
  return task.findProgram('apt-key') !== undefined;
}

/** Every keyring that a key may have been put in, whether apt reads it or not. */
export function allKeyrings(): string[] {
  const parts = listFolder(KEYRING_FOLDER).filter((name) => /\.(gpg|asc)$/.test(name));
  return [MAIN_KEYRING, ...parts.map((name) => `${KEYRING_FOLDER}/${name}`)];
}

/** apt reads keys as an unprivileged user, and tells their format by the file's name. */
function isUsable(path: string): boolean {
  return (
    !isPrivate(statOf(path)) &&
    isArmored(readBytes(path) ?? Buffer.alloc(0)) === path.endsWith('.asc')
  );
}

/** The keyrings whose keys apt trusts for every source. */
export function trustedKeyrings(task: Task): string[] {
  return allKeyrings().filter(
    (path) => isUsable(path) && (path !== MAIN_KEYRING || readsMainKeyring(task)),
  );
}

export function defaultKeyring(task: Task, key: PublicKey): string {
  const takesMain = readsMainKeyring(task) && (!statOf(MAIN_KEYRING) || isUsable(MAIN_KEYRING));
  return takesMain ? MAIN_KEYRING : `${KEYRING_FOLDER}/${keyIdOf(key.fingerprint)}.gpg`;
}

export async function keysIn(...paths: string[]): Promise<PublicKey[]> {
  const keyrings = await Promise.all(
    paths.map((path) => parseKeys(readBytes(path) ?? Buffer.alloc(0))),
  );
  return keyrings.flatMap((keys) => keys ?? []);
}

export function* writeKeyring(
  task: Task,
  path: string,
  keys: readonly PublicKey[],
): SyncPlan<boolean> {
  const packets = serializeKeys(keys);
  // apt reads keys as an unprivileged user.
  return yield* ensureFile(
    task,
    path,
    path.endsWith('.asc') && keys.length > 0 ? armor(packets) : packets,
    { newMode: 0o644 },
  );
}

export async function* addKeys(
  task: Task,
  path: string,
  offered: readonly PublicKey[],
): Plan<boolean> {
  const held = await parseKeys(readBytes(path) ?? Buffer.alloc(0));
  if (!held) throw new ModuleFailure(`${path} is not a keyring that apt can read`);
  const keys = new Map(held.map((key) => [key.fingerprint, key]));
  for (const key of offered)
    keys.set(key.fingerprint, mergeKey(keys.get(key.fingerprint) ?? key, key));
  if (serializeKeys([...keys.values()]).equals(serializeKeys(held))) return false;
  return yield* writeKeyring(task, path, [...keys.values()]);
}
