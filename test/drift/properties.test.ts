import assert from 'node:assert/strict';
import { chmodSync, chownSync, linkSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';
import { makeSite, snapshot } from './support.ts';

const SEEDS = Array.from({ length: Number(process.env.KEDGE_TEST_SEEDS ?? 4) }, (_, at) => at + 1);
const IS_ROOT = process.geteuid() === 0;
const TOPS = Array.from({ length: 12 }, (_, at) => `top ${at}`);
const NAMES = ['a', 'b', 'é', 'd', 'd/a', 'd/e', 'd/e/a'];

type Random = ReturnType<typeof seeded>;

function plant(top: string, { below, pick, many }: Random) {
  mkdirSync(`${top}/d/e`, { recursive: true });
  for (const name of ['a', 'd/a', 'd/e/a']) {
    const bytes = below(3)
      ? Buffer.from('key=1\nother=2\n')
      : Buffer.from(many(300, () => below(256)));
    writeFileSync(`${top}/${name}`, bytes);
    if (IS_ROOT) chownSync(`${top}/${name}`, below(3), below(3));
    chmodSync(`${top}/${name}`, pick([0o644, 0o600, 0o4755]));
  }
  if (below(2)) symlinkSync(pick(['a', 'd', 'nowhere']), `${top}/b`);
  else linkSync(`${top}/a`, `${top}/b`);
}

function randomTask(top: string, { below, pick }: Random) {
  const path = `${top}/${pick(NAMES)}`;
  const owner = IS_ROOT && below(2) ? { owner: String(below(3)), group: String(below(3)) } : {};
  const attributes = { mode: pick(['0700', '0750', '0755', 'g+w']), ...owner };
  return pick([
    { copy: { dest: path, content: `text ${below(3)}\n`, follow: below(2) === 0, ...attributes } },
    { copy: { dest: path, content: 'refused', validate: 'false %s' } },
    { lineinfile: { path, regexp: '^key=', line: `key=${below(3)}`, create: true } },
    { blockinfile: { path, block: `block ${below(3)}`, create: true } },
    { replace: { path, regexp: 'other', replace: 'another' } },
    { file: { path, state: 'absent' } },
    { file: { path, state: 'touch', ...attributes } },
    { file: { path, ...attributes } },
    { file: { path, state: 'directory', recurse: below(2) === 0, ...attributes } },
    { file: { path: `${path}/new/deep`, state: 'directory' } },
    { file: { path, state: 'link', src: pick(['a', 'nowhere']), force: true, follow: false } },
    { file: { path, state: 'hard', src: `${top}/d/a`, force: true } },
  ]);
}

function plantedSite(seed: number) {
  const site = makeSite();
  const random = seeded(seed);
  for (const top of TOPS) plant(site.at(top), random);
  return { site, random, before: snapshot(site.tree) };
}

describe('random file tasks', { concurrency: 2, ...needs('git') }, () => {
  for (const seed of SEEDS) {
    test(`are rolled back byte for byte (seed ${seed})`, async () => {
      const { site, random, before } = plantedSite(seed);
      const tasks = Array.from({ length: 80 }, () =>
        randomTask(site.at(random.pick(TOPS)), random),
      );
      site.push(tasks.map((task) => ({ ...task, ignore_errors: true })));
      await site.expect(0, 'pull');
      assert.notDeepEqual(snapshot(site.tree), before);
      await site.expect(0, 'rollback');
      assert.deepEqual(snapshot(site.tree), before);
    });

    // Check mode cannot see what an earlier task would have done, so each task has a folder to itself.
    test(`change just what the plan said (seed ${seed})`, async () => {
      const { site, random, before } = plantedSite(seed);
      const draw = (top: string) => {
        const task = randomTask(site.at(top), random);
        return JSON.stringify(task).includes('validate')
          ? draw(top)
          : { name: top, ...task, ignore_errors: true };
      };
      site.push(TOPS.map(draw));
      const plan = await site.expect(3, 'plan');
      assert.deepEqual(snapshot(site.tree), before);
      const tasks = await site.pull();
      const after = snapshot(site.tree);
      const planned = TOPS.filter((top) => plan.includes(`would change: ${top} (`));
      assert.deepEqual(
        planned,
        TOPS.filter((top) => tasks[top].status === 'changed'),
        plan,
      );
      const named = [
        ...plan.matchAll(/^ {2}(?:write|remove|link|directory|attributes) (.*)$/gm),
      ].map(([, path]) => path);
      const own = (tree, name: string) => ({ ...tree[name], sameAs: undefined });
      for (const name of Object.keys({ ...before, ...after })) {
        if (isDeepStrictEqual(own(before, name), own(after, name))) continue;
        const names = [name, before[name]?.sameAs, after[name]?.sameAs, name.replace(/\/a$/, '/b')];
        const isNamed = names.some(
          (each) => each && named.some((path) => `${site.at(each)}/`.startsWith(`${path}/`)),
        );
        assert.ok(isNamed, `${name} changed unannounced:\n${plan}`);
      }
    });
  }
});
