import assert from 'node:assert/strict';
import {
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { extractArchive } from '../../agent/host/archive/extract.ts';
import { writeTar } from '../../agent/host/archive/tar.ts';
import { writeZip } from '../../agent/host/archive/zip.ts';
import { scratch } from '../support/kedge.ts';

const entry = (name, kind = 'file', more = {}) => ({
  name,
  kind,
  size: kind === 'file' ? 4 : 0,
  mtime: 1_600_000_000,
  mode: 0o644,
  target: '',
  body: () => Readable.from([Buffer.from('text')]),
  ...more,
});

async function unpack(bytes, options?) {
  const folder = scratch({ 'out/.keep': '', 'outside/secret': 'kept' });
  writeFileSync(join(folder, 'archive'), bytes);
  const failure = await extractArchive(join(folder, 'archive'), join(folder, 'out'), options).catch(
    (error) => error,
  );
  assert.deepEqual(readdirSync(join(folder, 'outside')), ['secret']);
  assert.equal(readFileSync(join(folder, 'outside/secret'), 'utf8'), 'kept');
  return { out: join(folder, 'out'), failure: failure?.message };
}

for (const [format, write] of Object.entries({ tar: writeTar, zip: writeZip })) {
  test(`${format}: long names, links and the executable bit come back`, async () => {
    const long = `${'é'.repeat(100)}/${'n'.repeat(150)}`;
    const members = [
      entry(`top/${long}`, 'file', { mode: 0o4755 }),
      entry('top/l', 'symlink', { target: long }),
    ];
    const { out, failure } = await unpack(await buffer(write(members)), { strip: 1 });
    assert.equal(failure, undefined);
    assert.equal(readlinkSync(join(out, 'l')), long);
    assert.equal(readFileSync(join(out, 'l'), 'utf8'), 'text');
    assert.equal(statSync(join(out, long)).mode & 0o7100, 0o100);
  });

  test(`${format}: nothing is written through a link that leads out`, async () => {
    const members = [entry('l', 'symlink', { target: '../outside' }), entry('l/secret')];
    assert.match((await unpack(await buffer(write(members)))).failure, /would leave/);
  });
}

test('a name or a hard link with .. is refused', async () => {
  for (const member of [
    entry('a/../../outside/f'),
    entry('h', 'hardlink', { target: '../outside/secret' }),
  ]) {
    assert.match((await unpack(await buffer(writeTar([member])))).failure, /would leave/);
  }
});

test('an absolute name lands inside, and a file replaces a link without following it', async () => {
  const members = [
    entry('/abs/f'),
    entry('l', 'symlink', { target: '../outside/secret' }),
    entry('l'),
  ];
  const { out } = await unpack(await buffer(writeTar(members)));
  assert.ok(existsSync(join(out, 'abs/f')));
  assert.equal(readFileSync(join(out, 'l'), 'utf8'), 'text');
});

test("a zip member's checksum is checked", async () => {
  const bytes = await buffer(writeZip([entry('f')]));
  bytes[bytes.indexOf('PK\x01\x02') + 16] ^= 1;
  assert.match((await unpack(bytes)).failure, /wrong checksum/);
});

test('what is no archive is refused', async () => {
  assert.match((await unpack(Buffer.from('<html>Not found</html>'))).failure, /not a zip/i);
});
