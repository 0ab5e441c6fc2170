// Random file tasks on random trees. KEDGE_TEST_SEEDS=5000 tries more of them, and KEDGE_TEST_SEED=17 only that one.
import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { basename, dirname, isAbsolute } from 'node:path';
import { test } from 'node:test';
import type { AnyHostModule } from '../../agent/engine/task/plan-request.ts';
import { isInside, lstatOf, readLink, readText, walkTree } from '../../agent/host/files.ts';
import { throughOverlay } from '../../agent/host/overlay/current.ts';
import { Overlay } from '../../agent/host/overlay/overlay.ts';
import { findModule } from '../../agent/modules/find.ts';
import type { Controller } from '../../agent/modules/kit/controller.ts';
import { runPlan } from '../../agent/modules/kit/run-plan.ts';
import { Task } from '../../agent/modules/kit/task.ts';
import { validateOptions } from '../../agent/modules/kit/validate.ts';
import { toDict, type Fields } from '../../agent/values/convert.ts';
import { messageOf } from '../../agent/values/errors.ts';
import { str } from '../../agent/values/repr.ts';
import { scratch } from '../support/kedge.ts';
import { seeded } from '../support/random.ts';
import { growTree, IDS, randomTask, type FileTask } from './random-trees.ts';

const { KEDGE_TEST_SEED: ONE_SEED, KEDGE_TEST_SEEDS: SEED_COUNT = 20 } = process.env;
const SEEDS = ONE_SEED
  ? [Number(ONE_SEED)]
  : Array.from({ length: Number(SEED_COUNT) }, (_, at) => at + 1);
const TASKS_A_TREE = 6;
const READERS = [...IDS.slice(1), 99].flatMap((uid) => [...IDS, 99].map((gid) => ({ uid, gid })));

interface Result {
  status: 'ok' | 'changed' | 'failed';
  said: string;
}

async function apply(
  { module: name, args: given, path }: FileTask,
  checkMode: boolean,
): Promise<Result> {
  const module = findModule(name) as AnyHostModule;
  const args = toDict(given as Fields);
  const options = validateOptions(module, args, process.env) as never;
  const input = module.prepare ? await module.prepare(options, { args } as Controller) : options;
  const task = new Task({ checkMode, diffMode: true, env: process.env });
  const result = await runPlan(
    () => module.plan(input, task),
    task,
    (step) =>
      assert.ok('path' in step && (checkMode || isInside(trace(step.path, false), homeOf(path)))),
  );
  const said = `${str(result.get('msg') ?? '')} ${task.warnings.join(' ')}`;
  if (result.get('failed') === true) return { status: 'failed', said };
  return { status: result.get('changed') === true ? 'changed' : 'ok', said };
}

interface State {
  attributes: string;
  content: string;
  inode: number;
}

function homeOf(top: string): string {
  return top.replace(/\/up\/up\/top.*/, '');
}

/** Through kedge's readers, so that inside an overlay it gives what is planned. */
function snapshot(top: string): Map<string, State> {
  const states = [...walkTree(homeOf(top))].map(({ path, info }): [string, State] => {
    const attributes = `${info.mode.toString(8)} ${info.uid}:${info.gid}`;
    const content = info.isSymbolicLink() ? readLink(path) : info.isFile() && readText(path);
    return [path, { attributes, content: content || '', inode: info.ino }];
  });
  return new Map(states);
}

/** With the first name of each inode in place of its number. */
function portable(states: Map<string, State>): string[] {
  const firstName = (inode: number): string =>
    [...states].find(([, state]) => state.inode === inode)[0];
  return [...states].map(
    ([path, state]) => `${path} ${state.attributes} ${state.content} ${firstName(state.inode)}`,
  );
}

function linkAt(path: string): string | undefined {
  if (!lstatOf(path)?.isSymbolicLink()) return undefined;
  const target = fs.readlinkSync(path);
  return isAbsolute(target) ? target : `${dirname(path)}/${target}`;
}

/** Where a path is, and each folder and link that is entered on the way. Its end need not exist. */
function trace(path: string, follow: boolean, entered: string[] = []): string {
  if (path === '/' || entered.length > 500) return path;
  const folder = trace(dirname(path), true, entered);
  entered.push(folder);
  if (basename(path) === '..') return dirname(folder);
  const own = `${folder === '/' ? '' : folder}/${basename(path)}`;
  const target = follow ? linkAt(own) : undefined;
  if (target === undefined) return own;
  entered.push(own);
  return trace(target, true, entered);
}

/** Says which paths a task names, by the tree as it is before the task. */
function namedBy({ path, follows, below, args }: FileTask): (path: string) => boolean {
  const real = trace(path, true);
  if (Array.isArray(below)) {
    const members = below.map((name) => trace(`${path}/${name}`, false));
    return (other) => members.includes(other) || (other === real && !fs.existsSync(path));
  }
  const own = trace(path, false);
  const named = follows ? [own, real] : [own];
  // A copy or a hard link goes into a folder that the task names.
  if (args.src && !below) named.push(trace(`${path}/${basename(args.src as string)}`, follows));
  return (other) => named.some((each) => (below ? isInside(other, each) : other === each));
}

function readersOf(path: string, top: string): string[] {
  const entered: string[] = [];
  const real = trace(path, true, entered);
  const infoOf = (each: string): fs.Stats | undefined =>
    fs.existsSync(each) ? fs.statSync(each) : undefined;
  if (!infoOf(path)?.isFile()) return undefined;
  const folders = entered
    .filter((each) => isInside(each, top) && linkAt(each) === undefined)
    .map(infoOf);
  const may = (info: fs.Stats, { uid, gid }: (typeof READERS)[number], right: number): boolean => {
    if (info.uid === uid) return ((info.mode >> 6) & right) !== 0;
    return ((info.gid === gid ? info.mode >> 3 : info.mode) & right) !== 0;
  };
  const readers = READERS.filter(
    (who) => may(infoOf(real), who, 4) && folders.every((info) => may(info, who, 1)),
  );
  return readers.map(({ uid, gid }) => `${uid}:${gid}`);
}

/** Runs a task for real, and checks what it did to the tree. */
async function applyAndCheck(task: FileTask, top: string): Promise<Result> {
  const before = snapshot(top);
  const isNamed = namedBy(task);
  const named = new Set([...before.keys()].filter(isNamed));
  const readers = new Map([...before.keys()].map((path) => [path, readersOf(path, top)]));
  const result = await apply(task, false);
  const after = snapshot(top);

  for (const path of [...after.keys()].filter((each) => !before.has(each) && !isNamed(each))) {
    const isFolderOnTheWay = fs.lstatSync(path).isDirectory();
    const isInNewFolder = !before.has(dirname(path)) || named.has(dirname(path));
    assert.ok(isFolderOnTheWay || isInNewFolder, `it made ${path}`);
  }
  // The names of one file share its attributes, unless a tree is being written over them.
  const shared = Array.isArray(task.below) ? [] : [...named].map((path) => before.get(path).inode);
  for (const [path, old] of [...before].filter(([each]) => !named.has(each))) {
    const now = after.get(path);
    assert.deepEqual(
      now,
      shared.includes(old.inode) ? { ...old, attributes: now?.attributes } : old,
      `it changed ${path}`,
    );
  }

  const { mode, owner, group, directory_mode, state } = task.args;
  const saysSo =
    (mode ?? owner ?? group ?? directory_mode) !== undefined ||
    task.module === 'unarchive' ||
    state === 'hard';
  for (const [path, old] of saysSo ? [] : readers) {
    if (!old || !after.has(path) || !fs.lstatSync(path).isFile()) continue;
    // Whoever could not get past a link may not read what has taken its place either.
    assert.deepEqual(
      readersOf(path, top).filter((who) => !old.includes(who)),
      [],
      `more users can read ${path}`,
    );
  }
  if (result.status !== 'failed')
    assert.equal(result.status === 'ok', sameStates(before, after), 'its status is false');
  return result;
}

function sameStates(one: Map<string, State>, other: Map<string, State>): boolean {
  return JSON.stringify([...one]) === JSON.stringify([...other]);
}

/** Each task is checked against the plans of those before it, on a tree that none of them has touched yet. */
async function trySeed(seed: number, counts: Record<Result['status'], number>): Promise<void> {
  const random = seeded(seed);
  const home = scratch();
  const store = scratch();
  // A relative link that is moved up may lead out of the tree.
  const top = `${home}/up/up/top`;
  fs.mkdirSync(dirname(top), { recursive: true });
  growTree(random, top, top);
  const tasks: FileTask[] = [];
  const forecasts: { result: Result; tree: string[] }[] = [];
  const untouched = snapshot(top);
  let overlay = new Overlay();
  let story = `seed ${seed}`;
  try {
    while (tasks.length < TASKS_A_TREE) {
      const task = await randomTask(random, top, store);
      const trial = overlay.copy();
      const result = await throughOverlay(trial, () => apply(task, true));
      const isLast = tasks.length === TASKS_A_TREE - 1;
      // A real run ends at a failure, so only the last task may be one.
      if (!isLast && (result.status === 'failed' || trial.hasGaps)) continue;
      overlay = trial;
      tasks.push(task);
      forecasts.push({ result, tree: throughOverlay(overlay, () => portable(snapshot(top))) });
    }
    assert.ok(sameStates(snapshot(top), untouched), 'check mode changed something');
    for (const [at, task] of tasks.entries()) {
      story += `\n${portable(snapshot(top))
        .map((line) => JSON.stringify(line))
        .join('\n')}\n=> ${task.module} ${JSON.stringify(task.args)}`;
      const result = await applyAndCheck(task, top);
      const forecast = forecasts[at];
      counts[result.status]++;
      const foreseen = forecast.result.said.includes('real run will fail')
        ? 'failed'
        : forecast.result.status;
      assert.equal(
        foreseen,
        result.status,
        `check mode: ${forecast.result.said}; the run: ${result.said}`,
      );
      if (result.status === 'failed') break;
      assert.deepEqual(forecast.tree, portable(snapshot(top)), 'check mode planned another tree');
      const again = await applyAndCheck(task, top);
      assert.equal(again.status, 'ok', `the second run: ${again.said}`);
      story = `seed ${seed}`;
    }
  } catch (error) {
    throw new Error(`${story}\n${messageOf(error)}`.replaceAll(home, ''), { cause: error });
  }
  for (const folder of [home, store]) fs.rmSync(folder, { recursive: true });
}

test('file tasks change only what they name, open no file to more users, are foreseen, and settle', async (t) => {
  const counts = { ok: 0, changed: 0, failed: 0 };
  for (const seed of SEEDS) await trySeed(seed, counts);
  t.diagnostic(JSON.stringify(counts));
  assert.ok(ONE_SEED || counts.changed > SEEDS.length, 'too few tasks did anything');
});
