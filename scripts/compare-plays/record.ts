// Asks the real releases of Ansible the probes that have no answers yet, and writes the answers
// under them. Usage: npx tsx scripts/compare-plays/record.ts. ANSIBLE_2_14 to ANSIBLE_2_20 name
// their ansible-playbook.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ANSIBLE_VERSIONS } from '../../agent/values/behaviours.ts';
import {
  PROBES,
  probeFiles,
  readProbes,
  runProbes,
  type Probe,
} from '../../test/versions/probes.ts';
import { referenceOf } from './references.ts';

/** Halves the range of releases until each change of answer has its first release. */
async function askBetween(
  probes: Probe[],
  versions: string[],
  ask: (some: Probe[], version: string) => Promise<void>,
) {
  const changed = probes.filter(
    ({ answers }) => answers.get(versions[0]) !== answers.get(versions.at(-1)),
  );
  if (versions.length < 3 || changed.length === 0) return;
  const middle = Math.ceil((versions.length - 1) / 2);
  await ask(changed, versions[middle]);
  await askBetween(changed, versions.slice(0, middle + 1), ask);
  await askBetween(changed, versions.slice(middle), ask);
}

async function ask(probes: Probe[], version: string) {
  const outcomes = await runProbes(probes, { program: referenceOf(version) });
  probes.forEach(({ answers }, at) => answers.set(version, outcomes[at].answer));
}

function textOf({ above, text, answers }: Probe) {
  const sorted = [...answers].sort(([a], [b]) => a.localeCompare(b));
  const changes = sorted.filter(
    ([label, answer], at) => label.startsWith('kedge') || answer !== sorted[at - 1]?.[1],
  );
  return `${above}${text}\n${changes.map(([label, answer]) => `  ${label}: ${answer}\n`).join('')}`;
}

async function main() {
  const versions = ANSIBLE_VERSIONS.filter(referenceOf);
  for (const file of probeFiles()) {
    const probes = readProbes(file);
    const fresh = probes.filter(({ answers }) => !answers.has(versions[0]));
    if (fresh.length === 0) continue;
    await Promise.all([ask(fresh, versions[0]), ask(fresh, versions.at(-1))]);
    await askBetween(fresh, versions, ask);
    writeFileSync(join(PROBES, file), probes.map(textOf).join(''));
    console.log(`${file}: recorded ${fresh.length}`);
  }
}

void main();
