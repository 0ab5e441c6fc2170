// Whether a commit may be read at all. docs/trust.md says why.
import { join } from 'node:path';
import { statOf } from '../host/files.ts';
import { expandHome } from '../host/paths.ts';
import { shortCommit } from '../report/text.ts';
import { Refusal } from '../source/errors.ts';
import { headerValues, type Commit } from '../source/git/objects.ts';
import { keyringSigners, readSigners } from '../source/signatures/signers.ts';
import { verifyCommit, verifyTag } from '../source/signatures/verify.ts';
import type { Attempt } from './attempt.ts';
import type { Settings } from '../settings/settings.ts';

type Trusting = Pick<Attempt, 'settings' | 'checkout' | 'stored' | 'warn'>;

function needsSignatures({ allowedSigners, verifyCommit }: Settings): boolean {
  return allowedSigners !== undefined || verifyCommit;
}

/** Changes whenever the signers may have. */
function signersStamp({ allowedSigners }: Settings): string {
  const keyring = ['pubring.kbx', 'pubring.gpg', 'public-keys.d/pubring.db'];
  const home = process.env.GNUPGHOME || expandHome('~/.gnupg');
  const files =
    allowedSigners === undefined ? keyring.map((name) => join(home, name)) : [allowedSigners];
  return files.map((file) => `${file} ${statOf(file)?.ino} ${statOf(file)?.ctimeMs}`).join(' ');
}

/** As with ansible-pull's --verify-commit, an annotated tag is judged by its own signature. */
async function tagToVerify(
  { settings, checkout, stored }: Trusting,
  commit: string,
): Promise<Buffer | undefined> {
  const { id: tip = '', name: tipName = '' } = stored.state.tip ?? {};
  if (settings.allowedSigners !== undefined || !tipName.startsWith('refs/tags/')) return undefined;
  const tag = await checkout
    .repository()
    .store.read(tip, 'tag')
    .catch(() => undefined);
  const says = (header: string): string | undefined => tag && headerValues(tag, header)[0];
  return says('object') === commit && `refs/tags/${says('tag')}` === tipName ? tag : undefined;
}

/**
 * Throws unless the commit is signed as the settings demand. The result is kept until the signers
 * change.
 */
export async function checkSignature(attempt: Trusting, commit: string): Promise<void> {
  const { settings, checkout, stored } = attempt;
  if (!needsSignatures(settings)) return;
  if (settings.trackSubs && settings.allowedSigners !== undefined) {
    throw new Refusal(
      'track_subs cannot be used with allowed_signers: no signature covers what it would fetch',
    );
  }
  const signers = signersStamp(settings);
  const verified = stored.state.verified?.signers === signers ? stored.state.verified.commits : [];
  if (verified.includes(commit)) return;
  const allowed =
    settings.allowedSigners === undefined
      ? await keyringSigners()
      : await readSigners(settings.allowedSigners);
  const tag = await tagToVerify(attempt, commit);
  if (tag) await verifyTag(settings.ref ?? '', tag, allowed);
  else await verifyCommit(await checkout.repository().commit(commit), allowed);
  stored.tell({ type: 'verified', signers, commit });
}

/**
 * A signature says who made a commit, not that it is the newest: whoever runs the server could
 * serve an old one.
 */
export async function checkIsNoReplay(
  { settings, checkout, stored, warn }: Trusting,
  commit: Commit,
): Promise<void> {
  const { newest } = stored.state;
  if (!needsSignatures(settings) || !newest) return;
  const { store } = checkout.repository();
  if (await store.descendsFrom(commit.id, newest.commit)) return;
  if (commit.time >= newest.time && !(await store.descendsFrom(newest.commit, commit.id))) return;
  const fact =
    `The commit ${shortCommit(commit.id)} is older than ${shortCommit(newest.commit)}, ` +
    'which this host has had';
  if (newest.source === stored.policy.source) {
    throw new Refusal(fact, {
      hint: 'To go back, push a signed revert, or name the older commit with -C or ref.',
    });
  }
  warn(`${fact}. It is accepted because another repository or ref was named on this host`);
}
