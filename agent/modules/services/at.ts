import { constants } from 'node:fs';
import { mayAccess, readText } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import { probeFailure } from '../kit/probe-failure.ts';
import type { Task } from '../kit/task.ts';

/**
 * What at puts before a job's commands ends by entering the folder from which the job was queued.
 */
const END_OF_PREAMBLE = /^\t echo 'Execution directory inaccessible' >&2\n\t exit 1\n\}\n/m;
/** Red Hat's at hands the commands to the user's shell in a here-document. */
const HERE_DOCUMENT = /^\$\{SHELL:-\/bin\/sh\} << '(\w+)'\n([^]*)\n\1\s*$/;
const RUNNING_QUEUE = '=';

function commandsOf(job: string): string {
  const preamble = END_OF_PREAMBLE.exec(job);
  const rest = preamble ? job.slice(preamble.index + preamble[0].length) : job;
  return (HERE_DOCUMENT.exec(rest)?.[2] ?? rest).trim();
}

/**
 * The numbers of the waiting jobs that run just this script. One that has begun is as good as gone.
 */
async function jobsRunning(task: Task, script: string): Promise<string[]> {
  const queue = await task.probe(['atq']);
  if (queue.rc !== 0) throw probeFailure('Could not list the jobs', queue);
  const found = [];
  for (const [, number = '', letter] of queue.stdout.matchAll(/^(\d+)\s.* (\S) \S+$/gm)) {
    if (letter === RUNNING_QUEUE) continue;
    const job = await task.probe(['at', '-c', number]);
    if (commandsOf(job.stdout) === script.trim()) found.push(number);
  }
  return found;
}

function scriptIn(path: string): string {
  const script = readText(path);
  if (script === undefined)
    throw new MissingFailure(`Cannot open input file ${path}: no such file`);
  return script;
}

export default defineModule({
  name: 'at',
  collection: 'ansible.posix',
  summary: 'Has a command or a script run once, later.',
  testedWith: "Debian's at",
  notes: [
    'A job matches if it runs exactly that text and has not begun. ' +
      'Ansible takes any job that contains the text, even in its environment.',
    'Check mode says whether a job would be added or removed. Ansible skips the task.',
  ],
  options: {
    command: { type: 'str', doc: 'What to run, with /bin/sh.' },
    script_file: {
      type: 'str',
      doc: 'A file on the host to take the commands from, as it is now.',
    },
    count: { type: 'int', doc: 'In how many `units` it runs.' },
    units: {
      type: 'str',
      choices: ['minutes', 'hours', 'days', 'weeks'],
      doc: 'What `count` counts.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: '`present` adds a job, and `absent` removes those that match.',
    },
    unique: { type: 'bool', default: false, doc: 'Add no job if one matches.' },
  },
  rules: {
    mutuallyExclusive: [['command', 'script_file']],
    requiredOneOf: [['command', 'script_file']],
  },
  returns: { state: 'As given.', 'count, units, script_file': 'As given, if a job was added.' },
  traits: {
    sources: ['script_file'],
    // A job leaves the queue by running.
    changesUnprompted: ({ state }) => state === 'present',
    actsBlindly: ({ state, unique }) => state === 'present' && !unique,
  },
  async *plan({ command, script_file, count, units, state, unique }, task) {
    if (state === 'present' && (!count || !units)) {
      throw new ModuleFailure('present state requires count and units');
    }
    const script = command ?? scriptIn(script_file ?? '');
    if (script.trim() === '') throw new ModuleFailure('There is nothing to run: the job is empty');
    if (state === 'absent') {
      for (const number of await jobsRunning(task, script)) {
        yield* runCommand(task, ['at', '-r', number], { description: `remove the job ${number}` });
      }
      return { state };
    }
    if (unique && (await jobsRunning(task, script)).length > 0) return { state };
    yield* runCommand(task, ['at', 'now', '+', String(count), String(units)], {
      description: `queue a job to run in ${count} ${units}`,
      input: script,
      // The job gives up if its user cannot enter the folder, and a checkout is closed to others.
      cwd: mayAccess(process.cwd(), constants.X_OK) ? undefined : '/',
    });
    return { state, count, units, script_file };
  },
});
