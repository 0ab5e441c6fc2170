import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { deflateSync } from 'node:zlib';
import { listLooseIds, loosePath } from '../../agent/source/git/loose.ts';
import { addPack, MOST_UNFOLDED_BYTES, writePack } from '../../agent/source/git/object-files.ts';
import { objectId, sha1 } from '../../agent/source/git/objects.ts';
import { readPack } from '../../agent/source/git/pack-reader.ts';
import { Store } from '../../agent/source/git/store.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { openCheckout } from './support.ts';

const MANY_FILES = Object.fromEntries(Array.from({ length: 110 }, (_, at) => [`f${at}`, `${at}`]));

/** A history that git stores as chains of deltas. */
function editedSite() {
  const site = makeRepository({ ...MANY_FILES, empty: '' });
  const lines = Array.from({ length: 3000 }, () => randomBytes(20).toString('hex'));
  for (let round = 0; round < 8; round++) {
    lines.splice(round * 350, 30, `round ${round}`);
    site.commit({ long: lines.join('\n') });
  }
  site.git('tag', '-a', '-m', 'One', 'v1');
  const ids = site.git('rev-list', '--all', '--objects').match(/^\w{40}/gm);
  return { site, ids, store: new Store(join(site.path, '.git')) };
}

function packOf(...entries: Buffer[]) {
  const header = Buffer.from(`PACK\0\0\0\x02\0\0\0${String.fromCharCode(entries.length)}`);
  const body = Buffer.concat([header, ...entries]);
  return Buffer.concat([body, sha1(body)]);
}

/** Makes `text` out of a base of one byte. */
function deltaOn(base: string, text: string, size = text.length) {
  const delta = Buffer.from([1, size, text.length, ...Buffer.from(text)]);
  const header = Buffer.of(0x70 | delta.length);
  return Buffer.concat([header, Buffer.from(base, 'hex'), deflateSync(delta)]);
}

const blobId = (text: string) => objectId('blob', Buffer.from(text));
const BLOB_A = Buffer.concat([Buffer.of(0x31), deflateSync('a')]);

describe('packs', needs('git'), () => {
  for (const byOffset of [true, false]) {
    test(`are read and indexed as git does, with bases by offset: ${byOffset}`, async () => {
      const { site, ids, store } = editedSite();
      site.git('-c', `repack.useDeltaBaseOffset=${byOffset}`, 'repack', '-adq');
      const [path] = store.packPaths();
      const index = path.replace(/pack$/, 'idx');
      assert.match(site.git('verify-pack', '-s', index), /chain length = 2/);
      for (const id of ids) await store.object(id);

      const copy = new Store(scratch());
      await addPack(copy, fs.readFileSync(path));
      const written = fs.readFileSync(copy.packPaths()[0].replace(/pack$/, 'idx'));
      assert.ok(written.equals(fs.readFileSync(index)));

      // This gives nearly every object a start of eight bytes, as in a pack of over 2 GiB.
      fs.rmSync(index);
      site.git('index-pack', '--index-version=2,100', path);
      for (const id of ids) await new Store(store.folder).object(id);
    });
  }

  test('are found again after git has replaced them', async () => {
    const { site, ids, store } = editedSite();
    site.git('repack', '-adq');
    await store.commit(site.head());
    const next = site.commit({ f1: 'new' });
    site.git('repack', '-adq');
    for (const id of [...ids, next]) await store.object(id);
  });

  test('are taken in when too large to unfold in memory', async () => {
    const big = Buffer.alloc(MOST_UNFOLDED_BYTES + 1);
    const checkout = openCheckout((await serveGit(makeRepository({ big }).path)).url);
    await checkout.sync();
    assert.equal(checkout.read('big').length, big.length);
    git(checkout.path, ['fsck', '--strict']);
  });

  test('are not unfolded past a limit, nor with a delta that is too short', () => {
    const pack = packOf(BLOB_A, deltaOn(blobId('a'), 'bcde'));
    const limits = { objects: 2, bytes: 100 };
    assert.equal(readPack(pack, limits).length, 2);
    assert.throws(() => readPack(pack, { ...limits, totalBytes: 4 }), /too large/);
    const short = packOf(BLOB_A, deltaOn(blobId('a'), 'b', 2));
    assert.throws(() => readPack(short, limits), /does not fit/);
  });

  test('that are cut short or overwritten say so', () => {
    const pack = packOf(BLOB_A, deltaOn(blobId('a'), 'bcde'));
    const limits = { objects: 2, bytes: 100 };
    assert.throws(() => readPack(pack.subarray(0, 12), limits), /the pack is cut short/);
    assert.throws(() => readPack(pack.fill(0xff, 15, 19), limits), /the pack is damaged/);
  });

  test('with a delta that is its own base give an error', async () => {
    const id = blobId('a');
    const folder = scratch();
    const objects = [{ id, start: 12, type: 'blob' as const, content: Buffer.from('a') }];
    writePack(new Store(folder), { bytes: packOf(deltaOn(id, 'a')), objects });
    await assert.rejects(new Store(folder).object(id), /lacks its base/);
  });

  test('take the loose objects of a path, except the large and the damaged', async () => {
    const site = makeRepository({ ...MANY_FILES, big: randomBytes(100_000) });
    const damaged = loosePath(join(site.path, '.git/objects'), blobId('unused'));
    fs.mkdirSync(join(damaged, '..'), { recursive: true });
    fs.writeFileSync(damaged, deflateSync('blob 5\0other'));
    const checkout = openCheckout(site.path);
    await checkout.sync();
    const { objectFolder } = checkout.open().repository().store;
    assert.deepEqual(
      listLooseIds(objectFolder),
      [blobId('unused'), site.git('rev-parse', 'HEAD:big')].sort(),
    );
    fs.rmSync(loosePath(objectFolder, blobId('unused')));
    git(checkout.path, ['fsck', '--strict']);
    assert.deepEqual([git(checkout.path, ['status', '--porcelain']), checkout.warnings], ['', []]);
  });
});
