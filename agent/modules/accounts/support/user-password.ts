// An account's line in /etc/shadow.
import { findRow } from '../../../host/accounts.ts';
import { planRow } from '../../../host/overlay/accounts.ts';
import { isRehashOf } from '../../../values/crypt/hash.ts';
import { errorCode } from '../../../values/errors.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { SyncPlan } from '../../kit/module.ts';
import { setColumns } from './account-file.ts';
import { valued, type AccountEditor } from './tools.ts';
import { describeChange, differing } from './user-entry.ts';
import type { UserOptions } from './user-options.ts';

const DAY_SECONDS = 86_400;
const NEVER = -1;
/** Of MD5, SHA-256 and SHA-512, by their number in a hash. */
const DIGEST_LENGTHS: Record<string, number | undefined> = { 1: 22, 5: 43, 6: 86 };

function shadowRow(name: string): string[] {
  try {
    return findRow('shadow', name) ?? [name, findRow('passwd', name)?.[1] ?? '!'];
  } catch (error) {
    if (errorCode(error) !== 'EACCES') throw error;
    throw new ModuleFailure(
      `Cannot read the password entry of ${name}: only root may. Add 'become: true'.`,
    );
  }
}

/** Notes what a dry run would have made of the line. */
function planColumns(
  { task, name }: AccountEditor,
  columns: Readonly<Record<number, string | number | undefined>>,
): void {
  if (!task.checkMode) return;
  const row = shadowRow(name).map((old, at) => String(columns[at] ?? old));
  planRow('shadow', name, row);
}

function unlocked(hash: string): string {
  return hash.replace(/^!+/, '');
}

export function looksHashed(password: string): boolean {
  const [, scheme, ...fields] = unlocked(password).split('$');
  if (scheme === undefined) return /^(\*+|[./\w]{13}|)$/.test(unlocked(password));
  const digest = fields.at(-1) ?? '';
  return /^[./\w]+$/.test(digest) && digest.length === (DIGEST_LENGTHS[scheme] ?? digest.length);
}

/** What the password field should be. Giving an account the hash that it has does not unlock it. */
export function wantedHash(
  current: string,
  password: string | undefined,
  lock: boolean | undefined,
): string {
  const keeps = password === undefined || unlocked(password) === unlocked(current);
  const hash = keeps ? current : password;
  if (lock ?? password?.startsWith('!')) return hash.startsWith('!') ? hash : `!${hash}`;
  // Unlocking an account that has no password would let anyone in.
  return lock === false && unlocked(hash) !== '' ? unlocked(hash) : hash;
}

/**
 * `password_hash` with no salt gives another hash each time. The stored one stays if it is of the
 * same password.
 */
function keptOrNew(current: string, password: string | undefined): string | undefined {
  const stored = unlocked(current);
  if (!password?.startsWith('$') || !stored.startsWith('$') || password === stored) return password;
  return isRehashOf(password, stored) ? stored : password;
}

export function* setPassword(
  editor: AccountEditor,
  options: UserOptions,
  isNew: boolean,
): SyncPlan {
  const { name, task, toolset } = editor;
  const password = isNew || options.update_password === 'always' ? options.password : undefined;
  const lock = options.password_lock;
  if (password === undefined && lock === undefined) return;
  const current = shadowRow(name)[1] ?? '';
  const wanted = wantedHash(
    isNew ? (password ?? current) : current,
    keptOrNew(current, password),
    lock,
  );
  if (lock === false && wanted.startsWith('!') && !isNew)
    task.warn(`${name} stays locked, since it has no password.`);
  if (wanted === current) return;
  planColumns(editor, { 1: wanted });
  const onlyLocks = wanted === `!${current}`;
  // Unlike chpasswd, usermod leaves the date of the last change alone.
  if (toolset === 'shadow' && !isNew && (onlyLocks || current === `!${wanted}`)) {
    const description = `${onlyLocks ? 'lock' : 'unlock'} the password of ${name}`;
    yield* editor.run(['usermod', onlyLocks ? '-L' : '-U', name], { description });
  } else {
    yield* editor.run(['chpasswd', '-e'], {
      description: `set the password of ${name}`,
      input: `${name}:${wanted}\n`,
    });
  }
}

/** The periods of a password, and the day on which the account ends. */
export function* setAging(editor: AccountEditor, options: UserOptions): SyncPlan {
  const { name, task, toolset } = editor;
  const days = (count: number | undefined): number | undefined =>
    count && Math.max(Math.floor(count), NEVER);
  const wanted = {
    minimum: days(options.password_expire_min),
    maximum: days(options.password_expire_max),
    warning: days(options.password_expire_warn),
    inactive: days(options.password_expire_account_disable),
    expires: days(options.expires && options.expires / DAY_SECONDS),
  };
  if (Object.values(wanted).every((count) => count === undefined)) return;
  const row = shadowRow(name);
  const column = (at: number): number => Number(row[at] || NEVER);
  const old = {
    minimum: column(3),
    maximum: column(4),
    warning: column(5),
    inactive: column(6),
    expires: column(7),
  };
  const changes = differing(wanted, old);
  if (Object.keys(changes).length === 0) return;
  const counts = [
    changes.minimum,
    changes.maximum,
    changes.warning,
    changes.inactive,
    changes.expires,
  ];
  const columns = Object.fromEntries(
    counts.map((count, at) => [at + 3, count === NEVER ? '' : count]),
  );
  if (toolset === 'busybox') return yield* setColumns(task, 'shadow', name, columns);
  planColumns(editor, columns);
  const flags = ['-m', '-M', '-W', '-I', '-E'].flatMap((flag, at) => valued(flag, counts[at]));
  yield* editor.run([toolset === 'libuser' ? 'lchage' : 'chage', ...flags, name], {
    description: `set the expiry of ${name}`,
    difference: describeChange(changes, old),
  });
}
