// Probes: a few tasks each, with what every release of Ansible printed for them. docs/versions.md gives the format.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, run, scratch } from '../support/kedge.ts';

export const PROBES = join(__dirname, 'probes');
export const FAILED = '"<failed>"';

export interface Probe {
  /** The comments and blank lines above it. */
  above: string;
  text: string;
  /** By the first release that gives each. `kedge 2.19` is where kedge means to differ from there on. */
  answers: Map<string, string>;
}

export function readProbes(file: string): Probe[] {
  const probes: Probe[] = [];
  let above = '';
  for (const line of readFileSync(join(PROBES, file), 'utf8').trimEnd().split('\n')) {
    const answer = /^ {2}((?:kedge )?2\.\d\d): (.*)$/.exec(line);
    if (answer) probes.at(-1).answers.set(answer[1], answer[2]);
    else if (line === '' || line.startsWith('# ')) above += `${line}\n`;
    else {
      probes.push({ above, text: line, answers: new Map() });
      above = '';
    }
  }
  return probes;
}

export const probeFiles = () => readdirSync(PROBES).sort();

/** What a release gives, or with `prefix` what kedge gives in its place. */
export function answerOf({ answers }: Probe, version: string, prefix = '') {
  const labels = [...answers.keys()].filter(
    (label) => label.slice(0, -4) === prefix && label.slice(-4) <= version,
  );
  return answers.get(labels.at(-1));
}

/** Where a release only gives an error and another does not, kedge may accept the input. */
export function agrees(probe: Probe, version: string, got: string) {
  const own = answerOf(probe, version, 'kedge ');
  if (own !== undefined && own !== 'same') return got === own;
  const wanted = answerOf(probe, version);
  const isAcceptedElsewhere = [...probe.answers.values()].some(
    (answer) => !answer.endsWith(FAILED),
  );
  return got === wanted || (wanted.endsWith(FAILED) && isAcceptedElsewhere);
}

function blockOf({ text }: Probe, index: number) {
  const tasks = text
    .replaceAll('§', `_${index}`)
    .split(' ¦ ')
    .map((step) =>
      step.startsWith('- ')
        ? step.slice(2)
        : `debug: {msg: ${JSON.stringify(step.replaceAll('⏎', '\n'))}}`,
    );
  const start = `{name: "#${index}", debug: {}, when: false}`;
  const rescue = `{debug: {msg: ${FAILED}}}`;
  return `    - {block: [${start}, ${tasks.map((task) => `{${task}}`).join(', ')}], rescue: [${rescue}]}\n`;
}

/** The results that tasks printed whole, as one line of JSON each. */
export function printedIn(output: string): string[] {
  const results = output.matchAll(
    /^ok: \[localhost\](?: => \(item=[^]*?\))? => (\{\n[^]*?\n\})$/gm,
  );
  return [...results].map(([, json]) => json.replace(/,\n */g, ', ').replace(/\n */g, ''));
}

/** Runs `play.yml` in a folder with kedge as a version, or with a program such as ansible-playbook. */
export async function runPlay(cwd: string, runner: { version: string } | { program: string }) {
  const args = ['play.yml', '-i', 'localhost,', '-c', 'local'];
  const env = {
    LC_ALL: 'C.UTF-8',
    ANSIBLE_DEPRECATION_WARNINGS: 'false',
    ANSIBLE_PIPELINING: 'true',
  };
  const isKedge = 'version' in runner;
  const command = isKedge ? [process.execPath, bundle, 'apply'] : [runner.program];
  const own = isKedge
    ? { KEDGE_ANSIBLE_VERSION: runner.version }
    : { ANSIBLE_PYTHON_INTERPRETER: '/usr/bin/python3' };
  // One stream, so that a warning stands with its task.
  return run('sh', ['-c', 'exec "$@" 2>&1', 'sh', ...command, ...args], {
    cwd,
    env: { ...env, ...own },
  });
}

/** @returns for each probe its messages with ¦ between them, and all that it printed */
export async function runProbes(probes: Probe[], runner: Parameters<typeof runPlay>[1]) {
  const head = '- hosts: all\n  gather_facts: false\n  vars_files: [vars.yml]\n  tasks:\n';
  const cwd = scratch({ 'play.yml': head + probes.map(blockOf).join('') });
  cpSync(join(__dirname, 'site'), cwd, { recursive: true });
  const { stdout, stderr } = await runPlay(cwd, runner);
  const parts = stdout
    .replaceAll(cwd, '.')
    .split(/^TASK \[#\d+\].*$/m)
    .slice(1);
  if (parts.length !== probes.length || !stdout.includes('PLAY RECAP')) {
    throw new Error(
      `The run ended at ${probes[parts.length - 1]?.text}\n${stdout.slice(-1500)}${stderr.slice(-1500)}`,
    );
  }
  return parts.map((output, index) => {
    const messages = printedIn(output).map((json) => json.replace(/^\{"msg": (.*)\}$/, '$1'));
    return {
      answer:
        messages.join(' ¦ ').replace(new RegExp(`(?<=[a-z])_${index}\\b`, 'g'), '§') || 'nothing',
      output,
    };
  });
}
