import { dirname, join, resolve } from 'node:path';
import { nodename } from '../../../facts/names.ts';
import type { User } from '../../../host/accounts.ts';
import { isPlanned, lstatOf, readText, statOf } from '../../../host/files.ts';
import { removeScratch, scratchFolder } from '../../../host/temporary.ts';
import type { Fields } from '../../../values/convert.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureDirectory, ensureFile } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import { ownedBy, refuseForeignLinks } from './home.ts';
import { planKeyPair } from './planned-user.ts';
import { describePublicKey } from './public-key.ts';
import { valued, type AccountEditor } from './tools.ts';
import type { UserOptions } from './user-options.ts';

function* runKeygen(editor: AccountEditor, options: UserOptions, path: string): SyncPlan {
  const {
    ssh_key_passphrase: passphrase,
    ssh_key_comment: comment = `ansible-generated on ${nodename()}`,
  } = options;
  const description = `make an SSH key for ${editor.name}`;
  const bits = valued('-b', options.ssh_key_bits || undefined);
  const argv = ['ssh-keygen', '-q', '-t', options.ssh_key_type, ...bits, '-C', comment, '-f', path];
  if (!passphrase) {
    yield* editor.run([...argv, '-N', ''], { description });
    return;
  }
  if (passphrase.includes('\n'))
    throw new ModuleFailure("'ssh_key_passphrase' cannot hold a line break");
  // With no terminal, ssh-keygen reads the passphrase from its input, where other users cannot see
  // it.
  const input = `${passphrase}\n${passphrase}\n`;
  const env = { SSH_ASKPASS_REQUIRE: 'never', DISPLAY: undefined };
  const printed = editor.stderr;
  yield* editor.run(['setsid', ...argv], { description, input, env });
  editor.stderr = printed;
}

function* generate(
  editor: AccountEditor,
  options: UserOptions,
  user: User,
  path: string,
): SyncPlan {
  const { task } = editor;
  if (task.checkMode) {
    yield* runKeygen(editor, options, path);
    return planKeyPair(user, path);
  }
  if (!statOf(user.home) && !options.ssh_key_file?.startsWith('/')) {
    throw new ModuleFailure(`User ${user.name} home directory does not exist`);
  }
  const folder = scratchFolder();
  try {
    const made = join(folder, 'key');
    yield* runKeygen(editor, options, made);
    const owned = { ...ownedBy(user), follow: false };
    if (!statOf(dirname(path)))
      yield* ensureDirectory(task, dirname(path), { ...owned, mode: 0o700 });
    yield* ensureFile(task, path, { from: made }, { ...owned, mode: 0o600, headers: false });
    yield* ensureFile(task, `${path}.pub`, { from: `${made}.pub` }, { ...owned, mode: 0o644 });
  } finally {
    removeScratch(folder);
  }
}

export function* ensureUserKey(
  editor: AccountEditor,
  options: UserOptions,
  user: User,
): SyncPlan<Fields> {
  const path = resolve(user.home, options.ssh_key_file ?? `.ssh/id_${options.ssh_key_type}`);
  refuseForeignLinks(`${path}.pub`);
  if (options.force || !(lstatOf(path) ?? lstatOf(`${path}.pub`)))
    yield* generate(editor, options, user, path);
  // A key that check mode has only planned has no text yet.
  const isUnmade = isPlanned(`${path}.pub`) && statOf(`${path}.pub`)?.size === 0;
  const publicKey = isUnmade ? '' : readText(`${path}.pub`)?.trim();
  return {
    ssh_key_file: path,
    ssh_public_key: publicKey ?? null,
    ssh_fingerprint: publicKey && describePublicKey(publicKey),
  };
}
