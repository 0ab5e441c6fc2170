import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/kedge.ts';
import { inRole } from './context.ts';

test('passwordstore reads and writes a real store', needs('pass', 'gpg'), (t) => {
  Object.assign(process.env, { GNUPGHOME: scratch(), PASSWORD_STORE_DIR: scratch() });
  const call = (line: string, input = '') =>
    execFileSync('sh', ['-c', line], { input, stdio: 'pipe' }).toString();
  t.after(() => call('gpgconf --kill gpg-agent'));
  call(
    "gpg --batch --passphrase '' --quick-generate-key store@example.com future-default && pass init store@example.com",
  );
  call('pass insert -m site/db', 'hunter22\nuser: joe\nport: 5432\n');
  const { evaluate } = inRole();
  const store = (term: string) => evaluate(`q('community.general.passwordstore', '${term}')`)[0];

  assert.deepEqual(['site/db', 'site/db subkey=port', 'none missing=empty'].map(store), [
    'hunter22',
    5432,
    null,
  ]);
  for (const term of ['none', 'site'])
    assert.throws(() => store(term), /not found and missing=error/);
  const made = store('site/new create=true length=9');
  assert.deepEqual([made.length, store('site/new create=true')], [9, made]);
  store('site/db overwrite=true backup=true userpass=changed');
  assert.match(
    call('pass show site/db'),
    /^changed\nuser: joe\nport: 5432\n.*old password was hunter22/,
  );
});
