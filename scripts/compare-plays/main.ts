// Runs seeded random plays with kedge and with the real Ansible 2.14 and 2.20, and prints each
// difference. ANSIBLE_2_14 and ANSIBLE_2_20 name their ansible-playbook.
// Usage: npx tsx scripts/compare-plays/main.ts [SEED] [COUNT]. Each 1,000 plays take the next seed.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { root } from '../../test/support/kedge.ts';
import { VARIABLES } from '../compare-jinja/expressions.ts';
import { generate, MORE_VARIABLES, type Play } from './generate.ts';
import { referenceOf } from './references.ts';
import { failingAtOnce, runGroups, type Answer } from './run.ts';

const VERSIONS = ['2.14', '2.20'];
const PLAYS_OF_A_SEED = 1000;
const PLAYS_IN_A_GROUP = 36;
const GROUPS_IN_A_RUN = 150;
const CACHE = process.env.KEDGE_COMPARE_CACHE ?? join(root, 'node_modules/.cache/compare-plays');

const keyOf = (play: Play) =>
  createHash('sha1')
    .update(JSON.stringify([play, VARIABLES, MORE_VARIABLES]))
    .digest('base64');

function chunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}

/**
 * Plays that kedge expects to pass share tasks. A group that fails is split until the play at fault
 * is alone.
 */
async function askAnsible(plays: Play[], version: string, expected: Map<Play, Answer>) {
  const file = join(CACHE, `${version}.jsonl`);
  const lines = existsSync(file) ? readFileSync(file, 'utf8').trimEnd().split('\n') : [];
  const known = new Map<string, Answer>(lines.map((line) => JSON.parse(line)));
  const learn = (play: Play, answer: Answer) => {
    known.set(keyOf(play), answer);
    appendFileSync(file, `${JSON.stringify([keyOf(play), answer])}\n`);
  };
  const passes = (play: Play) => expected.get(play) !== null;
  const unknown = (passing: boolean) =>
    plays.filter((play) => passes(play) === passing && !known.has(keyOf(play)));
  const program = referenceOf(version);
  if (!program) throw new Error(`ANSIBLE_${version.replace('.', '_')} names no ansible-playbook`);

  for (const play of await failingAtOnce(unknown(false), { program })) learn(play, null);
  const waiting = [...chunks(unknown(true), PLAYS_IN_A_GROUP), ...chunks(unknown(false), 1)];
  while (waiting.length > 0) {
    const groups = waiting.splice(0, GROUPS_IN_A_RUN);
    const answers = await runGroups(groups, { program });
    for (const group of groups) {
      const needsSplitting = group.length > 1 && answers.get(group[0]) === null;
      if (needsSplitting) waiting.push(...chunks(group, Math.ceil(group.length / 6)));
      else for (const play of group) learn(play, answers.get(play));
    }
  }
  return new Map(plays.map((play) => [play, known.get(keyOf(play))]));
}

function verdictOf(kedge: Answer, ansible: Answer, otherRelease: Answer) {
  if (isDeepStrictEqual(kedge, ansible)) return ansible === null ? 'fail in both' : 'same';
  // What is only an error in this release, kedge may accept. The other release's result has that
  // release's types, so one that is not the same is printed, for a reader to judge.
  if (ansible !== null || otherRelease === null) return 'differences';
  return isDeepStrictEqual(kedge, otherRelease) ? 'accepted as by the other' : 'accepted otherwise';
}

async function compare(seed: number, count: number) {
  const plays = generate(seed, count);
  const sides = await Promise.all(
    VERSIONS.map(async (version) => {
      const ours = await runGroups(chunks(plays, 1), { version });
      return { version, ours, theirs: await askAnsible(plays, version, ours) };
    }),
  );
  for (const [at, { version, ours, theirs }] of sides.entries()) {
    const counts = {
      same: 0,
      'fail in both': 0,
      'accepted as by the other': 0,
      'accepted otherwise': 0,
      differences: 0,
    };
    for (const play of plays) {
      const kedge = ours.get(play);
      const ansible = theirs.get(play);
      const otherRelease = sides[1 - at].theirs.get(play);
      const verdict = verdictOf(kedge, ansible, otherRelease);
      counts[verdict]++;
      if (verdict === 'differences') process.exitCode = 1;
      else if (verdict !== 'accepted otherwise') continue;
      console.log(JSON.stringify({ version, verdict, ...play, ansible, kedge, otherRelease }));
    }
    const summary = Object.entries(counts).map(([name, number]) => `${number} ${name}`);
    console.log(`seed ${seed}, ${count} plays, ${version}: ${summary.join(', ')}`);
  }
}

async function main() {
  const [first = 1, count = 10_000] = process.argv.slice(2).map(Number);
  mkdirSync(CACHE, { recursive: true });
  for (const [at, some] of chunks(Array(count).fill(0), PLAYS_OF_A_SEED).entries()) {
    await compare(first + at, some.length);
  }
}

void main();
