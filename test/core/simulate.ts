// npm run simulate [COUNT] [FIRST SEED]
import * as core from './core.ts';
import { runHistory } from './history.ts';

const [count = 100_000, first = 1] = process.argv.slice(2).map(Number);
const kinds = new Map<string, { count: number; story: string }>();
for (let seed = first; seed < first + count; seed++) {
  const { violation, story } = runHistory(core, seed) ?? {};
  if (violation === undefined) continue;
  const kind = violation.replace(/\d+(?!:)/g, 'N');
  const known = kinds.get(kind) ?? { count: 0, story };
  kinds.set(kind, {
    count: known.count + 1,
    story: story.length < known.story.length ? story : known.story,
  });
}
for (const [kind, { count: times, story }] of kinds)
  console.log(`${story}\n${times} histories: ${kind}\n`);
const failed = [...kinds.values()].reduce((sum, kind) => sum + kind.count, 0);
console.log(`${count - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
