import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { TROUBLES } from '../agent/core/troubles.ts';
import { root } from './support/kedge.ts';

const docs = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.md'),
);
const pages = [
  ...['README.md', 'CONTRIBUTING.md', 'SECURITY.md'].map((name) => join(root, name)),
  ...docs.map((name) => join(root, 'docs', name)),
];

const prose = (page: string) => readFileSync(page, 'utf8').replace(/^```[^]*?^```/gm, '');

function anchorsOf(page: string) {
  const headings = [...prose(page).matchAll(/^#+ (.*)/gm)];
  return headings.map(([, text]) =>
    text
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('every link in the docs leads to a file, and to a heading if it names one', () => {
  const links = pages.flatMap((page) =>
    [
      ...prose(page)
        .replace(/`[^`\n]*`/g, 'code')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].map(([, path, anchor]) => ({
      page,
      target: path === '' ? page : join(dirname(page), path),
      anchor,
    })),
  );
  assert.ok(links.length > 0);
  assert.deepEqual(
    links.filter(
      ({ target, anchor }) =>
        !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
    [],
  );
});

/** The flags of each command, by the generated page. It is quicker to read than the commands. */
function flagsByCommand(): Map<string, string[]> {
  const [common, ...sections] = readFileSync(join(root, 'docs/commands.md'), 'utf8').split(
    /^## kedge /m,
  );
  const sectionOf = (name?: string) => sections.find((text) => text.startsWith(`${name}\n`)) ?? '';
  const flagsIn = (text: string) => text.split('```')[0].match(/(?<=[` ])--?[a-zA-Z][\w-]*/g) ?? [];
  return new Map(
    sections.map((text) => {
      const sharesWith = /^It .*\(#kedge-(\w+)\)/m.exec(text)?.[1];
      return [text.split('\n')[0], [common, text, sectionOf(sharesWith)].flatMap(flagsIn)];
    }),
  );
}

test('every kedge command in the docs has the flags that it is given', () => {
  const commands = flagsByCommand();
  const call = new RegExp(`\\bkedge (${[...commands.keys()].join('|')})\\b([^\`|&;#'"\\n]*)`, 'g');
  const given = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(call)].flatMap(([, name, rest]) =>
      (rest.match(/(?<= )--?[a-zA-Z][\w-]*/g) ?? []).map((flag) => ({ page, name, flag })),
    ),
  );
  assert.ok(given.length > 50);
  assert.deepEqual(
    given.filter(({ name, flag }) => !commands.get(name).includes(flag)),
    [],
  );
});

test('every source file that the docs name exists', () => {
  const named = pages.flatMap((page) =>
    [...prose(page).matchAll(/`([a-z][\w-]*\/[\w./-]+\.(?:ts|mjs))`/g)].map(([, path]) => path),
  );
  const inExamples = /NAME|banner/;
  const exists = (path: string) => ['', 'agent'].some((top) => existsSync(join(root, top, path)));
  assert.ok(named.length > 0);
  assert.deepEqual(
    named.filter((path) => !inExamples.test(path) && !exists(path)),
    [],
  );
});

test('the page on troubleshooting lists every trouble, and quotes messages that kedge has', () => {
  const page = readFileSync(join(root, 'docs/troubleshooting.md'), 'utf8');
  for (const [name, words] of Object.entries(TROUBLES))
    assert.ok(page.includes(`| \`${words}\` | \`${name}\` |`), name);
  const sources = readdirSync(join(root, 'agent'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(root, 'agent', name), 'utf8'))
    .join('\n')
    // A long message is written in pieces.
    .replace(/['`] \+\n\s*['`]/g, '');
  const tables = page.match(/^\| Message \|.*\n(\|.*\n)+/gm).join('');
  const messages = [...tables.matchAll(/^\| `([^`]+)`/gm)].map(([, message]) => message);
  assert.ok(messages.length > 10);
  assert.deepEqual(
    messages.filter((message) => !sources.includes(message)),
    [],
  );
});
