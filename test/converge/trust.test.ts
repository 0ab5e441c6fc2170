import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { makeGnuPg, makeSshKey } from '../source/support.ts';
import { git } from '../support/git.ts';
import { kedge } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makePair, saying } from './support.ts';

function makeSignedPair() {
  const key = makeSshKey();
  const pair = makePair(saying('unsigned'), { allowed_signers: 'signers' });
  pair.host.write('signers', `me ${key.line}\n`);
  const signAs = (path: string | undefined) => {
    const settings = {
      'gpg.format': 'ssh',
      'user.signingkey': path ?? '',
      'commit.gpgsign': String(path !== undefined),
    };
    for (const [name, value] of Object.entries(settings)) pair.site.git('config', name, value);
  };
  signAs(key.path);
  return { ...pair, key, signAs };
}

describe('with allowed_signers', { ...needs('git', 'ssh-keygen'), concurrency: 2 }, () => {
  test('only a signed commit is read at all, and a key that is taken away stops counting', async () => {
    const { pull, host, site, signAs, events } = makeSignedPair();
    assert.match(await pull(2, '-f'), /is not signed/);
    assert.equal(host.read('checkout/local.yml'), undefined);
    site.commit(saying('signed'));
    await pull(0);
    signAs(makeSshKey().path);
    const forged = site.commit({ ...saying('forged'), extra: '' });
    host.write('motd', 'drift');
    assert.match(await pull(2), /is not an allowed signer/);
    assert.deepEqual(
      [host.read('motd'), host.read('checkout/extra'), events('commit_refused').at(-1).commit],
      ['signed', undefined, forged],
    );
    host.write('signers', '');
    host.write('motd', 'drift');
    await pull(2);
    assert.equal(host.read('motd'), 'drift');
  });

  test('an older signed commit is refused, unless it is named on the host; a newer rewrite is taken', async () => {
    const { pull, host, site } = makeSignedPair();
    const old = site.commit(saying('old'));
    const aside = site.commit(saying('aside'), 'Aside', {
      GIT_COMMITTER_DATE: '2020-01-01T00:00:00Z',
    });
    site.git('reset', '-q', '--hard', old);
    site.commit(saying('new'));
    await pull(0);
    for (const replayed of [old, aside]) {
      site.git('reset', '-q', '--hard', replayed);
      assert.match(await pull(2), /is older than/);
    }
    assert.equal(host.read('motd'), 'new');
    site.commit(saying('rewritten'));
    await pull(0);
    assert.match(await pull(0, '-C', old), /accepted because another repository or ref was named/);
    assert.equal(host.read('motd'), 'old');
  });
});

test(
  "--verify-commit trusts the user's keyring, for commits and for tags",
  needs('git', 'gpg'),
  async (t) => {
    const { env, newKey } = makeGnuPg(t);
    const id = newKey('ed25519');
    const { host, site } = makePair(saying('tagged'));
    const pull = async (...args: string[]) =>
      (await kedge(['pull', '--config', host.config, '--verify-commit', ...args], { env })).status;
    git(site.path, ['tag', '-u', id, '-m', 'One', 'v1'], { env });
    assert.deepEqual([await pull(), await pull('-C', 'v1')], [2, 0]);
    git(site.path, ['commit', '-q', `-S${id}`, '--allow-empty', '-m', 'Signed'], { env });
    assert.equal(await pull(), 0);
  },
);
