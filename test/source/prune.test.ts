import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { walkTree } from '../../agent/host/files.ts';
import { pruneStore } from '../../agent/source/git/prune.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { needs } from '../support/needs.ts';
import { openCheckout } from './support.ts';

const BLOB = 300_000;

function sizeOf(checkout: string) {
  return [...walkTree(join(checkout, '.git'))].reduce(
    (sum, { info }) => sum + (info.isFile() ? info.size : 0),
    0,
  );
}

describe('the store', needs('git'), () => {
  for (const over of ['HTTP', 'a path']) {
    test(`stays bounded through commits and force pushes over ${over}, and keeps what it is told to`, async () => {
      const site = makeRepository({ a: 'first' });
      const server = await serveGit(site.path);
      const checkout = openCheckout(over === 'HTTP' ? server.url : site.path);
      const first = await checkout.sync();
      const commits: string[] = [];
      for (let round = 0; round < 18; round++) {
        if (round % 3 === 2) site.git('reset', '-q', '--hard', 'HEAD~');
        commits.push(site.commit({ a: String(round), big: randomBytes(BLOB) }));
        await checkout.sync();
        await checkout.open().prune([first]);
        assert.ok(sizeOf(checkout.path) < 13 * BLOB, `round ${round}`);
      }
      git(checkout.path, ['fsck', '--strict']);
      const { store } = checkout.open().repository();
      assert.ok(await store.descendsFrom(site.head(), commits[0]));
      assert.equal(await store.has((await store.commit(commits[0])).tree), false);

      site.git('reset', '-q', '--hard', commits[0]);
      await checkout.sync();
      assert.equal(checkout.read('a'), '0');
      git(checkout.path, ['fsck', '--strict']);
      server.close();
      await checkout.open().restore(first);
      assert.deepEqual([checkout.read('a'), checkout.warnings], ['first', []]);
    });
  }

  test("keeps a person's commits, the submodules of kept commits, and with full all history", async () => {
    const part = makeRepository({ p: 'old' });
    const site = makeRepository({ a: '0' });
    site.git('submodule', '-q', 'add', part.path, 'in/part');
    const first = site.commit();
    const checkout = openCheckout(site.path);
    await checkout.sync();
    git(checkout.path, ['checkout', '-q', '-b', 'mine']);
    git(checkout.path, ['commit', '-q', '--allow-empty', '-m', 'Mine']);
    const dropped = part.commit({ p: 'dropped' });
    for (let round = 1; round < 6; round++) site.commit({ a: String(round) });
    await checkout.sync();
    const { store } = checkout.open().repository();
    await pruneStore(store, [site.head()], true);
    assert.equal(git(checkout.path, ['rev-list', '--count', 'HEAD']), '7');
    await pruneStore(store, [site.head()], false);
    assert.equal(git(checkout.path, ['rev-list', '--count', 'HEAD']), '4');
    assert.equal(git(checkout.path, ['log', '--format=%s', 'mine']), 'Mine\nChange\nStart');
    for (const folder of ['.', 'in/part']) git(join(checkout.path, folder), ['fsck', '--strict']);
    assert.throws(() => git(join(checkout.path, 'in/part'), ['cat-file', '-e', dropped]));
    await checkout.open().restore(first);
    assert.equal(checkout.read('in/part/p'), 'old');
  });

  test('outlasts a change of the URL, also to one that leads nowhere', async () => {
    const site = makeRepository({ a: '1' });
    const server = await serveGit(site.path);
    const checkout = openCheckout(server.url);
    const first = await checkout.sync();
    site.commit({ a: '2' });
    await checkout.sync();
    const moved = checkout.open(`${server.url}-mistyped`);
    assert.ok(await moved.repository().store.has(first));
    await moved.restore(first);
    assert.deepEqual([checkout.read('a'), checkout.warnings], ['1', []]);
  });
});
