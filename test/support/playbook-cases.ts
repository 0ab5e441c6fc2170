// Runs playbook cases that are kept as data. docs/testing.md gives the format.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { kedge, run, scratch } from './kedge.ts';
import { needs } from './needs.ts';

const withAnsible = Boolean(process.env.KEDGE_TEST_ANSIBLE);
const CASE_KEYS =
  'name files playbook tasks hosts args env exit says shows hides recap needs differs'.split(' ');

/** What `debug` tasks printed, in order. With several hosts, each message has its host in front. */
function messagesIn(output: string, withHosts: boolean) {
  const results = output.matchAll(
    /^(?:ok|changed): \[([^\] ]+)[^\n]* => (\{\n {4}"msg":[^]*?\n\})$/gm,
  );
  return [...results].map(([, host, json]) => {
    const { msg } = JSON.parse(json);
    return withHosts ? `${host} ${typeof msg === 'string' ? msg : JSON.stringify(msg)}` : msg;
  });
}

async function runCase(spec) {
  assert.deepEqual(
    Object.keys(spec).filter((key) => !CASE_KEYS.includes(key)),
    [],
  );
  const playbook =
    spec.playbook ??
    `- hosts: all\n  gather_facts: false\n  tasks:\n${spec.tasks.replace(/^(?=.)/gm, '    ')}`;
  const cwd = scratch({ 'play.yml': playbook, ...spec.files });
  const args = ['play.yml', ...(spec.args ?? [])];
  if (!args.includes('-i')) args.push('-i', `${spec.hosts ?? 'localhost'},`, '-c', 'local');
  const options = { cwd, env: { ANSIBLE_FORKS: '1', ANSIBLE_ASYNC_DIR: cwd, ...spec.env } };
  const { status, output } = await (withAnsible
    ? run('ansible-playbook', args, options)
    : kedge(['apply', ...args], options));
  assert.equal(status, spec.exit ?? 0, output);
  assert.doesNotMatch(output, /^ +at .*kedge\.js/m);
  if (spec.says) assert.deepEqual(messagesIn(output, spec.hosts !== undefined), spec.says, output);
  for (const pattern of spec.shows ?? [])
    assert.match(output.replaceAll(cwd, '.'), new RegExp(pattern, 'm'));
  for (const pattern of spec.hides ?? []) assert.doesNotMatch(output, new RegExp(pattern, 'm'));
  if (spec.recap) {
    const counts = / : (ok=.*)/.exec(output)?.[1].split(/\s+/);
    assert.equal(
      counts?.filter((count) => count !== '' && !count.endsWith('=0')).join(' '),
      spec.recap,
      output,
    );
  }
}

/** Declares a test for each case in a folder's files. KEDGE_TEST_CASES=roles,loops picks files by name. */
export function playbookCases(folder: string) {
  const wanted = process.env.KEDGE_TEST_CASES?.split(',');
  for (const file of readdirSync(folder).sort()) {
    if (wanted && !wanted.includes(basename(file, '.yml'))) continue;
    describe(basename(file, '.yml'), { concurrency: 2 }, () => {
      for (const spec of parse(readFileSync(join(folder, file), 'utf8'))) {
        test(
          spec.name,
          withAnsible && spec.differs ? { skip: spec.differs } : needs(...(spec.needs ?? [])),
          () => runCase(spec),
        );
      }
    });
  }
}
