// A power cut keeps only what was flushed, so the order of a run's system calls is its guarantee.
import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { test } from 'node:test';
import { bundle, run } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makeSite } from './support.ts';

type Site = ReturnType<typeof makeSite>;

interface Call {
  name: string;
  path: string;
  /** What a rename moves. */
  from: string;
  thread: string;
}

const TOOLS = needs('git', 'strace');
const CALLS = '/^(write|fsync|rename|mkdir|symlink)(at2?)?$';
const at = (name: string) => `{{ out }}/tree/${name}`;

/**
 * Gives a pull's calls in the order in which they ended. Each thread's first flush is slow, so one
 * in the background outlasts the file's own.
 */
async function tracedPull(site: Site, delay = '300ms'): Promise<Call[]> {
  const tracing = ['-fy', `--output=${site.out}/trace`, `--trace=${CALLS}`];
  const slowness = `--inject=fsync:delay_enter=${delay}:when=1`;
  const pull = [process.execPath, bundle, 'pull', '--config', site.config];
  const { status, output } = await run('strace', [...tracing, slowness, ...pull]);
  assert.equal(status, 0, output);
  const begun = new Map<string, string>();
  const calls: Call[] = [];
  for (const [, thread, text] of site.read('trace').matchAll(/^(\d+) +(.*)/gm)) {
    const whole = text.startsWith('<...') ? begun.get(thread) : text;
    if (text.endsWith('<unfinished ...>')) begun.set(thread, text);
    else if (/^\w+\(/.test(whole) && !text.includes('= -1')) {
      const [, name, file] = /^(\w+?)(?:at2?)?\((?:\d+<(.*?)>)?/.exec(whole);
      const named = [...whole.matchAll(/"(.*?)"/g)].map((match) => match[1]);
      calls.push({ name, path: file ?? named.at(-1), from: named[0], thread });
    }
  }
  return calls;
}

const isJournal = (path: string) => basename(path) === 'journal.ndjson';

/** Each change in the tree, with what it depended on that was not yet on the disk. */
function changesIn(site: Site, calls: Call[]) {
  const unflushed = new Set<string>();
  const changes: string[] = [];
  for (const { name, path, from } of calls) {
    if (name === 'write') unflushed.add(path);
    else if (name === 'fsync') unflushed.delete(path);
    else if (path.startsWith(`${site.tree}/`)) {
      const late = [...unflushed].filter((each) => each === from || isJournal(each));
      changes.push([name, basename(path), ...late].join(' '));
    }
  }
  return changes;
}

/** How many of the journal's flushes were not made by the thread that wrote it. */
function inBackground(calls: Call[]) {
  const [first, ...others] = calls.filter(({ path }) => isJournal(path));
  return others.filter(({ thread }) => thread !== first.thread).length;
}

test('a change follows its entry and its content, and a file waits once', TOOLS, async () => {
  const site = makeSite();
  site.push([
    { file: { path: at('folder'), state: 'directory' } },
    { copy: { dest: at('folder/file'), content: 'one' } },
    { lineinfile: { path: at('folder/file'), line: 'two' } },
    { file: { path: at('link'), src: at('folder/file'), state: 'link' } },
  ]);
  const calls = await tracedPull(site);
  const changes = ['mkdir folder', 'rename file', 'rename file', 'symlink link'];
  assert.deepEqual([changesIn(site, calls), inBackground(calls)], [changes, 2]);
  const last = calls.slice(calls.findLastIndex(({ name }) => name === 'symlink'));
  for (const folder of [site.tree, site.at('folder')])
    assert.ok(last.some(({ name, path }) => name === 'fsync' && path === folder));
});

test(
  "another user's write follows its entry too",
  { skip: process.geteuid() !== 0 || TOOLS.skip },
  async () => {
    const site = makeSite();
    chmodSync(site.out, 0o755);
    chmodSync(site.tree, 0o777);
    site.push([{ copy: { dest: at('file'), content: 'x' }, become: true, become_user: 'nobody' }]);
    const calls = await tracedPull(site);
    assert.deepEqual([changesIn(site, calls), inBackground(calls)], [['rename file'], 0]);
  },
);

test('a task that runs out of time while it waits for the disk writes nothing', TOOLS, async () => {
  const site = makeSite();
  site.push([
    { copy: { dest: at('file'), content: 'x' }, timeout: 1, ignore_errors: true },
    { command: 'sleep 1' },
  ]);
  await tracedPull(site, '1500ms');
  assert.deepEqual(readdirSync(site.tree), []);
});
