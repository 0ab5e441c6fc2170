import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { readLink, readText, walkTree } from '../../agent/host/files.ts';
import { git, makeRepository, serveGit } from '../support/git.ts';
import { scratch, writeFiles } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';
import { openCheckout } from './support.ts';

function snapshot(folder: string) {
  const entries = [...walkTree(folder)].filter(
    ({ name, info }) => !/(^|\/)\.git(\/|$)/.test(name) && !info.isDirectory(),
  );
  return entries.map(({ name, path, info }) => [
    name,
    info.isFile() ? [info.mode & 0o100, readText(path)] : readLink(path),
  ]);
}

function savedTexts(records: string) {
  return [...walkTree(join(records, 'saved'))]
    .filter(({ info }) => info.isFile())
    .map(({ path }) => readText(path));
}

/** A commit with a tree that git itself would refuse to make. */
function commitRawTree(
  site: ReturnType<typeof makeRepository>,
  entries: [string, string, string][],
) {
  const input = Buffer.concat(
    entries.flatMap(([mode, name, id]) => [
      Buffer.from(`${mode} ${name}\0`),
      Buffer.from(id, 'hex'),
    ]),
  );
  const tree = git(site.path, ['hash-object', '-w', '-t', 'tree', '--literally', '--stdin'], {
    input,
  });
  site.git('update-ref', 'HEAD', site.git('commit-tree', '-m', 'Odd', tree));
}

describe('a checkout', needs('git'), () => {
  test('follows random changes of files, links, modes and folders as git does', async () => {
    const { pick, many } = seeded(4);
    const site = makeRepository({ keep: '' });
    const checkout = openCheckout(site.path);
    const outside = scratch();
    for (let round = 0; round < 25; round++) {
      for (const parts of many(5, () => [pick('ab'), ...many(2, () => pick(['a', 'b', 'é x']))])) {
        const blocker = parts.findIndex(
          (_, at) =>
            !fs
              .lstatSync(join(site.path, ...parts.slice(0, at + 1)), { throwIfNoEntry: false })
              ?.isDirectory(),
        );
        fs.rmSync(join(site.path, ...parts.slice(0, blocker < 0 ? undefined : blocker + 1)), {
          recursive: true,
          force: true,
        });
        const path = join(site.path, ...parts);
        fs.mkdirSync(dirname(path), { recursive: true });
        const kind = pick(['file', 'program', 'link', 'none']);
        if (kind === 'link') fs.symlinkSync(pick([outside, 'a', '..']), path);
        else if (kind !== 'none')
          fs.writeFileSync(path, pick('xy'), { mode: kind === 'file' ? 0o644 : 0o755 });
      }
      site.commit();
      await checkout.sync();
      assert.deepEqual(snapshot(checkout.path), snapshot(site.path));
    }
    assert.deepEqual(
      [git(checkout.path, ['status', '--porcelain']), checkout.warnings, fs.readdirSync(outside)],
      ['', [], []],
    );
    assert.equal(fs.statSync(checkout.path).mode & 0o777, 0o700);
  });

  test('has names that are not UTF-8, and what .gitattributes asks for', async () => {
    const site = makeRepository();
    fs.writeFileSync(Buffer.from(`${site.path}/caf\xe9`, 'latin1'), 'x');
    site.commit({
      'a.bat': '1\n2\n',
      'in/b.bat': '1\n',
      'in/c': '$Id$\n',
      'in/d/e.ps1': 'é\n',
      'raw.bat': '\0\n',
    });
    const attributes = {
      '.gitattributes':
        '*.bat text=auto eol=crlf\nin/**/*.ps1 working-tree-encoding=UTF-16LE-BOM\n',
    };
    writeFiles(site.path, { ...attributes, 'in/.gitattributes': 'b.* eol=lf\n/c ident\n' });
    fs.writeFileSync(join(site.path, 'in/d/e.ps1'), '\ufeffé\n', 'utf16le');
    site.commit();
    const checkout = openCheckout(site.path);
    const clone = scratch();
    await checkout.sync();
    git(clone, ['clone', '-q', site.path, '.']);
    assert.deepEqual(snapshot(checkout.path), snapshot(clone));
    assert.equal(checkout.read('a.bat'), '1\r\n2\r\n');
  });

  test('notices an edit that keeps size and time, saves it aside, and keeps untracked files', async () => {
    const site = makeRepository({ a: 'one', b: 'two', 'in/c': 'three' });
    const checkout = openCheckout(site.path);
    const path = join(checkout.path, 'a');
    await checkout.sync();
    fs.utimesSync(path, 1000, 1000);
    await setTimeout(50);
    assert.equal(await checkout.open().restore(site.head()), false);
    writeFiles(checkout.path, { a: 'ONE', password: 'mine', 'in/own': 'mine' });
    fs.utimesSync(path, 1000, 1000);
    assert.equal(await checkout.open().restore(site.head()), true);
    assert.deepEqual([checkout.read('a'), savedTexts(checkout.records)], ['one', ['ONE']]);
    assert.match(checkout.warnings.join(), /a was edited in the checkout\. It is saved as /);

    writeFiles(checkout.path, { b: 'TWO', new: 'in the way', 'dir/x': 'also in the way' });
    site.commit({ b: null, in: null, new: 'n', dir: 'd' });
    await checkout.sync();
    assert.deepEqual(
      snapshot(checkout.path).map(([name]) => name),
      ['a', 'dir', 'in/own', 'new', 'password'],
    );
    assert.deepEqual(savedTexts(checkout.records), ['ONE', 'TWO', 'also in the way', 'in the way']);
  });

  test('with clean, discards edits', async () => {
    const checkout = openCheckout(makeRepository({ a: '1' }).path, {}, { clean: true });
    await checkout.sync();
    writeFiles(checkout.path, { a: 'edited', own: 'mine' });
    await checkout.sync();
    assert.deepEqual(
      [checkout.read('a'), checkout.read('own'), savedTexts(checkout.records)],
      ['1', 'mine', []],
    );
  });

  test('adopts a clone, with its edits, its own files and its own commits', async () => {
    const site = makeRepository({ a: '1', old: 'x', b: '1' });
    const server = await serveGit(site.path);
    const checkout = openCheckout(server.url);
    git('/', ['clone', '-q', '--depth=1', `file://${site.path}`, checkout.path]);
    git(checkout.path, ['commit', '-q', '--allow-empty', '-m', 'Mine']);
    const mine = git(checkout.path, ['rev-parse', 'HEAD']);
    writeFiles(checkout.path, { b: 'edited', password: 'mine' });
    site.commit({ a: '2', old: null });
    await checkout.sync();
    assert.equal(git(checkout.path, ['status', '--porcelain']), '?? password');
    assert.deepEqual([checkout.read('a'), savedTexts(checkout.records)], ['2', ['edited']]);
    assert.equal(git(checkout.path, ['rev-parse', `refs/kedge/saved/${mine.slice(0, 8)}`]), mine);
    assert.equal(git(checkout.path, ['remote', 'get-url', 'origin']), server.url);
  });

  test('is not made in a folder that has other files, nor in the repository itself', async () => {
    const site = makeRepository({ a: '1' });
    const checkout = openCheckout(site.path);
    writeFiles(checkout.path, { a: 'mine' });
    await assert.rejects(checkout.sync(), /it has files, and is not a git clone/);
    checkout.open().purge();
    assert.equal(checkout.read('a'), 'mine');
    fs.rmSync(checkout.path, { recursive: true });
    fs.symlinkSync(site.path, checkout.path);
    await assert.rejects(checkout.sync(), /it is the repository itself/);
  });

  test('comes back from any damage to its git folder', async () => {
    const site = makeRepository(
      Object.fromEntries(Array.from({ length: 110 }, (_, at) => [`f${at}`, `${at}`])),
    );
    const checkout = openCheckout((await serveGit(site.path)).url);
    const spoil = (pattern: RegExp, content: string) => () => {
      const found = [...walkTree(join(checkout.path, '.git'))].filter(
        ({ name, info }) => info.isFile() && pattern.test(name),
      );
      assert.ok(found.length > 0, String(pattern));
      for (const { path } of found) fs.writeFileSync(path, content);
    };
    const remove = (name: string) => () =>
      fs.rmSync(join(checkout.path, name), { recursive: true });
    // Whether a read meets a spoilt pack depends on the packs' names. A loose object is read first.
    const spoilLoose = () => {
      const id = git(site.path, ['rev-parse', 'HEAD:f100']);
      const folder = join(checkout.path, '.git/objects', id.slice(0, 2));
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(join(folder, id.slice(2)), 'x');
    };
    const damages = [
      spoil(/^objects.*pack$/, 'PACK'),
      spoil(/^objects.*idx$/, ''),
      spoil(/^(HEAD|config|shallow|index|refs\/.*)$/, '\0\0garbage'),
      () => {},
      spoilLoose,
      remove('.git/objects'),
      remove('.git'),
      spoil(/./, ''),
    ];
    await checkout.sync();
    for (const [at, damage] of damages.entries()) {
      damage();
      fs.rmSync(join(checkout.path, 'f100'));
      site.commit({ [`f${at}`]: null });
      await checkout.sync();
      assert.deepEqual(snapshot(checkout.path), snapshot(site.path));
      assert.equal(git(checkout.path, ['rev-parse', 'HEAD']), site.head());
    }
    assert.match(checkout.warnings.join(), /The store is built again/);
  });

  test('is used as it is when its objects are gone and the repository is too', async () => {
    const site = makeRepository({ a: '1' });
    const checkout = openCheckout(site.path);
    const commit = await checkout.sync();
    for (const folder of [site.path, checkout.path])
      fs.rmSync(join(folder, '.git'), { recursive: true });
    assert.equal(await checkout.open().restore(commit), false);
    assert.match(checkout.warnings.join(), /are used as they are/);
  });

  test('has nested submodules at their recorded commits, or at their tips', async () => {
    const site = makeRepository({ a: '1' });
    const [outer, inner] = ['outer', 'inner'].map((name) =>
      makeRepository({ [name]: '1' }, { path: join(site.path, '..', name) }),
    );
    outer.git('submodule', 'add', '-q', '../inner', 'deep');
    outer.commit();
    site.git('submodule', 'add', '-q', '../outer', 'roles/outer');
    site.commit();
    inner.commit({ inner: '2' });
    const { url } = await serveGit(site.path);
    const recorded = openCheckout(url);
    const tracked = openCheckout(url, {}, { trackSubs: true });
    await recorded.sync();
    await tracked.sync();
    assert.deepEqual(
      [recorded, tracked].map(({ read }) => read('roles/outer/deep/inner')),
      ['1', '2'],
    );
    assert.equal(git(recorded.path, ['status', '--porcelain']), '');
    assert.equal(git(join(recorded.path, 'roles/outer'), ['rev-parse', 'HEAD']), outer.head());

    const modules = fs.readFileSync(join(site.path, '.gitmodules'), 'utf8');
    site.commit({ '.gitmodules': modules.replace('../outer', outer.path) });
    await assert.rejects(recorded.sync(), /may not read this host's/);
    site.commit({ '.gitmodules': modules.replace('"roles/outer"', '"../../out"') });
    await assert.rejects(recorded.sync(), /not safe to use as a path/);
    site.git('rm', '-q', '--cached', 'roles/outer');
    site.commit({ roles: null, '.gitmodules': null });
    await recorded.sync();
    assert.deepEqual(fs.readdirSync(recorded.path), ['.git', 'a']);
  });

  test('refuses an LFS pointer and unsafe paths before it touches a file', async () => {
    const site = makeRepository({ a: '1', 'in/file': 'x' });
    const checkout = openCheckout(site.path);
    await checkout.sync();
    const before = snapshot(dirname(checkout.path));
    const [blob, tree] = ['HEAD:a', 'HEAD:in'].map((name) => site.git('rev-parse', name));
    site.commit({
      a: '2',
      big: `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 5\n`,
    });
    await assert.rejects(checkout.sync(), /big is a Git LFS pointer/);
    const trees: [string, string, string][][] = [
      [['40000', '..', tree]],
      [['100644', '../file', blob]],
      [['40000', '.GIT', tree]],
      [
        ['120000', 'twice', blob],
        ['40000', 'twice', tree],
      ],
    ];
    for (const entries of trees) {
      commitRawTree(site, entries);
      await assert.rejects(checkout.sync(), /not safe to write/);
    }
    assert.deepEqual(snapshot(dirname(checkout.path)), before);
  });
});
