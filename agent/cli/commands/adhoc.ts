import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EngineEvent } from '../../engine/events.ts';
import { selectHosts } from '../../engine/host-selection.ts';
import { runSite } from '../../engine/run.ts';
import { Site } from '../../engine/site.ts';
import { loadPlay } from '../../playbook/plays/play.ts';
import { NO_IMPORTS } from '../../playbook/plays/playbook.ts';
import { AdhocConsole } from '../../report/console-adhoc.ts';
import { writeToProcess } from '../../report/console-output.ts';
import { createConsole } from '../../report/console.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { loadYaml } from '../../values/yaml/load.ts';
import { defineCommand, type FlagValues } from '../command.ts';
import { UsageError } from '../flags.ts';
import { runRequestFrom, TASK_FLAGS, wholeNumber } from '../run-flags.ts';

const FLAGS = {
  'module-name': {
    type: 'string',
    short: 'm',
    value: 'MODULE',
    help: 'The module; command unless given.',
  },
  args: {
    type: 'string',
    short: 'a',
    value: 'ARGS',
    help: 'Its options, as key=value pairs or JSON.',
  },
  background: {
    type: 'string',
    short: 'B',
    value: 'SECONDS',
    help: 'Run in the background, for this long at the most.',
  },
  poll: {
    type: 'string',
    short: 'P',
    value: 'SECONDS',
    help: 'With -B, 0 does not wait for the end.',
  },
  'one-line': { type: 'boolean', short: 'o', help: "Print each host's result on one line." },
  tree: {
    type: 'string',
    short: 't',
    value: 'FOLDER',
    help: "Also write each host's result to a file in this folder.",
  },
  'playbook-dir': {
    type: 'string',
    value: 'FOLDER',
    help: 'Where roles, files and group_vars are sought.',
  },
  'task-timeout': { type: 'string', value: 'SECONDS', help: 'Fail the task after this long.' },
  ...TASK_FLAGS,
} as const;

function taskFrom(flags: FlagValues<typeof FLAGS>, site: Site): Dict {
  const module = flags['module-name'] ?? site.config.text('DEFAULT_MODULE_NAME') ?? 'command';
  const args = flags.args ?? site.config.text('DEFAULT_MODULE_ARGS') ?? '';
  if (args === '' && /(^|\.)(command|shell|raw|script)$/.test(module)) {
    throw new KedgeError(`No argument passed to ${module} module`, {
      hint: 'Give it with -a.',
      exitCode: EXIT.options,
    });
  }
  return toDict({
    [module]: /^\s*\{\s*"/.test(args) ? loadYaml(args) : args,
    async: wholeNumber('background', flags.background),
    poll: wholeNumber('poll', flags.poll),
  });
}

function saveResult(folder: string, event: EngineEvent): void {
  if (event.type !== 'task_end') return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, event.host.replaceAll('/', '_')),
    dumpJson(event.result, { sortKeys: true }),
    { mode: 0o600 },
  );
}

export default defineCommand({
  summary: 'Run one module, as ansible does.',
  operands: 'PATTERN',
  flags: FLAGS,
  examples: [
    [
      'kedge adhoc localhost -m file -a "path=/srv/app state=directory"',
      'Makes sure that a folder exists.',
    ],
    [
      'kedge adhoc web1 -i hosts -m debug -a var=http_port',
      'Shows what a variable is for an inventory host.',
    ],
  ],
  async run(flags, [pattern, ...others]) {
    if (pattern === undefined || others.length > 0)
      throw new UsageError('one host pattern is required', 'See kedge adhoc --help.');
    const taskTimeout = wholeNumber('task-timeout', flags['task-timeout']);
    const request = {
      ...runRequestFrom(flags, []),
      playbookDir: flags['playbook-dir'],
      taskTimeout,
    };
    const site = new Site(
      { ...request, showsResults: true },
      createConsole({ verbosity: flags.verbose }),
    );
    if (flags['list-hosts']) {
      const hosts = selectHosts(site, pattern);
      writeToProcess(
        `  hosts (${hosts.length}):\n${hosts.map((host) => `    ${host}\n`).join('')}`,
        'stdout',
      );
      return EXIT.ok;
    }
    const source = toDict({
      name: 'Ansible Ad-Hoc',
      hosts: pattern,
      gather_facts: false,
      tasks: [taskFrom(flags, site)],
    });
    const play = loadPlay(
      site,
      source,
      { file: 'the command line' },
      site.playbookFolder,
      NO_IMPORTS,
    );
    site.playbooks.push({ name: 'adhoc', path: '', plays: [play] });
    const console = new AdhocConsole({ config: site.config, verbosity: site.verbosity });
    console.isCondensed =
      flags['one-line'] ||
      site.config.text('DEFAULT_STDOUT_CALLBACK')?.endsWith('oneline') === true;
    const { exitCode, matchedHosts } = await runSite(site, {
      emit(event) {
        console.show(event);
        if (flags.tree !== undefined) saveResult(flags.tree, event);
      },
    });
    if (!matchedHosts && exitCode === EXIT.ok) site.warn('No hosts matched, nothing to do');
    return exitCode;
  },
});
