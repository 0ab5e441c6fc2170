import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { armor } from '../../agent/host/openpgp/armor.ts';
import {
  liveFingerprints,
  parseKeys,
  serializeKeys,
} from '../../agent/modules/packages/support/openpgp/keys.ts';
import { listen } from '../network/servers.ts';
import { kedge, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';

describe('keyrings, against GnuPG', needs('gpg', 'gpgconf'), () => {
  const env = { ...process.env, GNUPGHOME: scratch() };
  const gpg = (args: string[], input?: string) =>
    execFileSync('gpg', ['--batch', '--passphrase', '', ...args], { env, input, stdio: 'pipe' });
  const fingerprintsIn = (listing: Buffer) => listing.toString().match(/(?<=^fpr:+)\w+/gm) ?? [];
  let id: string, expired: Buffer, renewed: Buffer;

  before(() => {
    gpg([
      '--faked-system-time',
      '20200101T000000',
      '--quick-generate-key',
      'Test',
      'ed25519',
      'sign',
      '1d',
    ]);
    [id] = fingerprintsIn(gpg(['--list-keys', '--with-colons']));
    expired = gpg(['--export']);
    gpg(['--quick-set-expire', id, 'never']);
    gpg(['--quick-add-key', id, 'ed25519', 'sign']);
    renewed = gpg(['--export', '--armor']);
  });
  after(() => execFileSync('gpgconf', ['--kill', 'gpg-agent'], { env }));

  async function aptKey(options: Record<string, string>) {
    const { output } = await kedge(
      ['adhoc', 'localhost', '-m', 'apt_key', '-a', JSON.stringify(options)],
      { env: { no_proxy: '*' } },
    );
    return output;
  }

  test('fingerprints, expiry and armour are as gpg has them', async () => {
    const [key] = await parseKeys(renewed);
    assert.deepEqual(key.fingerprints, fingerprintsIn(gpg(['--list-keys', '--with-colons'])));
    assert.deepEqual(
      [liveFingerprints((await parseKeys(expired))[0]), liveFingerprints(key)],
      [[], key.fingerprints],
    );
    const file = (content: string | Buffer) => join(scratch({ key: content }), 'key');
    const packets = (content: string | Buffer) =>
      String(gpg(['--list-packets', file(content)])).replace(/^#.*/gm, '');
    assert.equal(packets(armor(serializeKeys([key]))), packets(renewed));
  });

  test('a damaged key is refused or read, and never throws', async () => {
    const { below } = seeded(5);
    for (let round = 0; round < 200; round++) {
      const bytes = Buffer.from(expired.subarray(0, expired.length - below(2) * below(50)));
      bytes[below(bytes.length)] = below(256);
      await assert.doesNotReject(async () =>
        (await parseKeys(bytes))?.map((key) => liveFingerprints(key)),
      );
    }
  });

  test('an expired key is renewed from a keyserver, once, and can be removed', async () => {
    const keyring = join(scratch({ 'ring.gpg': expired }), 'ring.gpg');
    const asked: string[] = [];
    const port = await listen(
      createServer(({ url }, response) => asked.push(url) && response.end(renewed)),
    );
    const options = { id, keyring, keyserver: `hkp://127.0.0.1:${port}` };
    assert.match(await aptKey(options), /CHANGED/);
    assert.match(await aptKey(options), /SUCCESS/);
    assert.deepEqual(asked, [`/pks/lookup?op=get&options=mr&search=0x${id}`]);
    assert.match(gpg(['--show-keys', '--with-colons', keyring]).toString(), /^pub:[^e][^]*^sub:/m);
    assert.match(await aptKey({ id: id.slice(-8), keyring, state: 'absent' }), /CHANGED/);
    assert.match(await aptKey({ id, keyring, state: 'absent' }), /SUCCESS/);
  });

  test('a source with another key than the named one writes nothing', async () => {
    const keyring = join(scratch(), 'ring.gpg');
    assert.match(
      await aptKey({ id: 'AB'.repeat(20), data: renewed.toString(), keyring }),
      /is not in its source/,
    );
    assert.equal(existsSync(keyring), false);
  });
});
