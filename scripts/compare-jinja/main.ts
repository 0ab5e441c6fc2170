// Renders seeded random templates with kedge and with Python's Jinja2, and prints each difference.
// Usage: npm run compare:jinja -- [SEED] [COUNT]. PYTHON names an interpreter that has jinja2.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dict } from '../../agent/values/dict.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { parseJson } from '../../agent/values/json.ts';
import { scratch } from '../../test/support/kedge.ts';
import { templarFor } from '../../test/template/support.ts';
import { VARIABLES } from './expressions.ts';
import { FILES, generate, type Case } from './generate.ts';

type Outcome = { text?: string; error?: string; crash?: string };

const [seed = 1, count = 10_000] = process.argv.slice(2).map(Number);
const cases = generate(seed, count);
const input =
  `{"variables": ${VARIABLES}, "files": ${JSON.stringify(FILES)}, "cases": ` +
  `${JSON.stringify(cases)}}`;
const python = process.env.PYTHON ?? '/usr/bin/python3';
const answers = execFileSync(python, [join(__dirname, 'reference.py')], {
  input,
  maxBuffer: Infinity,
});
const expected: Outcome[] = JSON.parse(answers.toString());

// One Templar serves all, so a template that damaged a variable would show in those after it.
const folder = scratch(FILES);
const templar = templarFor(parseJson(VARIABLES) as Dict, {
  folder,
  settings: { DEFAULT_JINJA2_EXTENSIONS: 'do,loopcontrols' },
});

function render({ template, ...settings }: Case, index: number): Outcome {
  const path = join(folder, `case-${index}`);
  writeFileSync(path, template);
  try {
    return { text: templar.renderFile(path, { settings }) };
  } catch (error) {
    return error instanceof KedgeError ? { error: error.message } : { crash: String(error) };
  }
}

let differences = 0;
cases.forEach((each, index) => {
  const jinja = expected[index];
  const kedge = render(each, index);
  if (!kedge.crash && kedge.text === jinja.text) return;
  differences++;
  console.log(JSON.stringify({ ...each, jinja, kedge }));
});
const rendered = expected.filter((outcome) => outcome.error === undefined).length;
console.log(
  `seed ${seed}: ${differences} differences in ${count} templates, ` +
    `of which Jinja2 renders ${rendered}`,
);
process.exitCode = differences > 0 ? 1 : 0;
