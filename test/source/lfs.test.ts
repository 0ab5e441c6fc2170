// Against a stand-in for the batch API. test/source/gitea.ts tries a real server.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { pruneStore } from '../../agent/source/git/prune.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { openCheckout, serve } from './support.ts';

const ATTRIBUTES = '*.bin filter=lfs -text\nmy[[:space:]]tool filter=lfs -text\n';
const oidOf = (text: string) => createHash('sha256').update(text).digest('hex');
const pointer = (text: string) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${oidOf(text)}\nsize ${text.length}\n`;
const cached = (text: string) => `.git/lfs/objects/${oidOf(text).replace(/^(..)(..)/, '$1/$2/$&')}`;

async function lfsSite() {
  const files = {
    'a.bin': pointer('one'),
    'in/b.bin': pointer('one'),
    'my tool': pointer('two'),
    'plain.bin': 'plain',
  };
  const site = makeRepository({ '.gitattributes': ATTRIBUTES, ...files });
  const objects = new Map(['one', 'two', 'three'].map((text) => [oidOf(text), text]));
  const downloads: string[] = [];
  const storage = await serve(({ url, headers }, response) => {
    downloads.push(`${headers.authorization} ${String(headers['x-ticket'])}`);
    response.end(objects.get(url.slice(1)));
  });
  const place = (oid: string) =>
    objects.has(oid)
      ? {
          actions: { download: { href: `${storage.origin}/${oid}`, header: { 'X-Ticket': 'in' } } },
        }
      : { error: { code: 404, message: 'Object does not exist' } };
  const server = await serveGit(site.path);
  server.intercept = (request, response) => {
    if (request.headers.authorization !== `Basic ${btoa('me:pass')}`)
      return response.writeHead(401).end();
    if (request.url !== '/site.git/info/lfs/objects/batch') return false;
    return json(request).then((asked: { objects: { oid: string }[] }) =>
      response.end(
        JSON.stringify({ objects: asked.objects.map(({ oid }) => ({ oid, ...place(oid) })) }),
      ),
    );
  };
  const checkout = openCheckout(server.url, {
    tokenFile: join(scratch({ token: 'me:pass' }), 'token'),
  });
  return { site, objects, downloads, checkout };
}

describe('Git LFS files', needs('git'), () => {
  test('are fetched once, without the token, restored from the cache, and pruned', async () => {
    const { site, downloads, checkout } = await lfsSite();
    await checkout.sync();
    assert.deepEqual(['a.bin', 'in/b.bin', 'my tool', 'plain.bin'].map(checkout.read), [
      'one',
      'one',
      'two',
      'plain',
    ]);
    assert.deepEqual(downloads.splice(0), ['undefined in', 'undefined in']);
    writeFileSync(join(checkout.path, 'my tool'), 'edited');
    await checkout.sync();
    assert.deepEqual([checkout.read('my tool'), downloads], ['two', []]);
    writeFileSync(join(checkout.path, cached('one')), 'bad');
    const { ino } = statSync(join(checkout.path, 'a.bin'));
    for (let round = 0; round < 4; round++) site.commit({ 'my tool': pointer('three') });
    await checkout.sync();
    assert.deepEqual(
      [checkout.read(cached('one')), statSync(join(checkout.path, 'a.bin')).ino],
      ['one', ino],
    );
    await pruneStore(checkout.open().repository().store, [], false);
    const isKept = ['one', 'two', 'three'].map((text) =>
      existsSync(join(checkout.path, cached(text))),
    );
    assert.deepEqual(isKept, [true, false, true]);
  });

  test('that are missing, wrong or too long leave the old commit whole', async () => {
    const { site, objects, checkout } = await lfsSite();
    await checkout.sync();
    site.commit({ 'a.bin': pointer('new'), 'plain.bin': 'next' });
    await assert.rejects(checkout.sync(), /Git LFS file a.bin: Object does not exist/);
    objects.set(oidOf('new'), 'old');
    await assert.rejects(checkout.sync(), /does not match its pointer/);
    objects.set(oidOf('new'), 'newer');
    await assert.rejects(checkout.sync(), /more than its pointer says/);
    assert.deepEqual(['a.bin', 'plain.bin'].map(checkout.read), ['one', 'plain']);
    site.commit({ '.lfsconfig': `[lfs]\nurl = ${site.path}\n` });
    await assert.rejects(checkout.sync(), /may not read this host's files/);
  });

  test('come from a repository on this machine', async () => {
    const site = makeRepository({ '.gitattributes': ATTRIBUTES, 'a.bin': pointer('one') });
    writeFiles(site.path, { [cached('one')]: 'one' });
    const checkout = openCheckout(site.path);
    await checkout.sync();
    assert.equal(checkout.read('a.bin'), 'one');
  });
});
