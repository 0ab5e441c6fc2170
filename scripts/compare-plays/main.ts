// Runs seeded random plays with kedge and with the real Ansible 2.14 and 2.20, and prints each difference.
// Usage: npx tsx scripts/compare-plays/main.ts [SEED] [COUNT]. ANSIBLE_2_14 and ANSIBLE_2_20 name their ansible-playbook.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../test/support/kedge.ts';
import { VARIABLES } from '../compare-jinja/expressions.ts';
import { generate, MORE_VARIABLES, type Play } from './generate.ts';
import { referenceOf } from './references.ts';
import { failingAtOnce, runGroups, type Answer, type Outcome } from './run.ts';

const VERSIONS = ['2.14', '2.20'];
const PLAYS_IN_A_GROUP = 36;
const GROUPS_IN_A_RUN = 150;
const CACHE = process.env.KEDGE_COMPARE_CACHE ?? join(root, 'node_modules/.cache/compare-plays');

const keyOf = (play: Play) =>
  createHash('sha1')
    .update(JSON.stringify([play, VARIABLES, MORE_VARIABLES]))
    .digest('base64');

/** Where a constant fails as Jinja2 compiles it, as `[] | first ~ 1` does, 2.14 gives the template's own text. */
const isUnrendered = (answer: string[]) => answer.some((text) => /\{\{ .* \}\}/.test(text));

function chunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}

async function askKedge(plays: Play[], version: string) {
  const outcomes = new Map<Play, Outcome>();
  for (const some of chunks(plays, 2000)) {
    for (const entry of await runGroups(chunks(some, 1), { version })) outcomes.set(...entry);
  }
  return outcomes;
}

/** Plays that kedge expects to pass share tasks. A group that fails is split until the play at fault is alone. */
async function askAnsible(plays: Play[], version: string, expected: Map<Play, Outcome>) {
  const file = join(CACHE, `${version}.jsonl`);
  const lines = existsSync(file) ? readFileSync(file, 'utf8').trimEnd().split('\n') : [];
  const known = new Map<string, Answer>(lines.map((line) => JSON.parse(line)));
  const learn = (play: Play, answer: Answer) => {
    known.set(keyOf(play), answer);
    appendFileSync(file, `${JSON.stringify([keyOf(play), answer])}\n`);
  };
  const passes = (play: Play) =>
    expected.get(play).answer !== null && !expected.get(play).isBorrowed;
  const unknown = (passing: boolean) =>
    plays.filter((play) => passes(play) === passing && !known.has(keyOf(play)));
  const program = referenceOf(version);
  if (!program) throw new Error(`ANSIBLE_${version.replace('.', '_')} names no ansible-playbook`);

  for (const play of await failingAtOnce(unknown(false), { program })) learn(play, null);
  const waiting = [...chunks(unknown(true), PLAYS_IN_A_GROUP), ...chunks(unknown(false), 1)];
  while (waiting.length > 0) {
    const groups = waiting.splice(0, GROUPS_IN_A_RUN);
    const outcomes = await runGroups(groups, { program });
    for (const group of groups) {
      const needsSplitting = group.length > 1 && outcomes.get(group[0]).answer === null;
      if (needsSplitting) waiting.push(...chunks(group, Math.ceil(group.length / 6)));
      else for (const play of group) learn(play, outcomes.get(play).answer);
    }
  }
  return new Map(plays.map((play) => [play, known.get(keyOf(play))]));
}

async function main() {
  const [seed = 1, count = 10_000] = process.argv.slice(2).map(Number);
  const plays = generate(seed, count);
  mkdirSync(CACHE, { recursive: true });
  const sides = await Promise.all(
    VERSIONS.map(async (version) => {
      const ours = await askKedge(plays, version);
      return { version, ours, theirs: await askAnsible(plays, version, ours) };
    }),
  );
  for (const { version, ours, theirs } of sides) {
    const counts = {
      same: 0,
      'fail in both': 0,
      accepted: 0,
      'left unrendered by Ansible': 0,
      differences: 0,
    };
    for (const play of plays) {
      const ansible = theirs.get(play);
      const { answer: kedge, isBorrowed } = ours.get(play);
      // What is only an error in this release, kedge may accept as the other does.
      const mayAccept = isBorrowed || sides.some((side) => side.theirs.get(play) !== null);
      if (JSON.stringify(ansible) === JSON.stringify(kedge))
        counts[ansible === null ? 'fail in both' : 'same']++;
      else if (ansible === null && mayAccept) counts.accepted++;
      else if (kedge === null && isUnrendered(ansible)) counts['left unrendered by Ansible']++;
      else {
        counts.differences++;
        console.log(JSON.stringify({ version, ...play, ansible, kedge }));
        process.exitCode = 1;
      }
    }
    const summary = Object.entries(counts).map(([name, number]) => `${number} ${name}`);
    console.log(`seed ${seed}, ${count} plays, ${version}: ${summary.join(', ')}`);
  }
}

void main();
