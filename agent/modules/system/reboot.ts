import { join } from 'node:path';
import { isExecutable } from '../../host/programs.ts';
import { sleep } from '../../host/sleep.ts';
import { quoteShellWord } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';

const RECONNECTING =
  'Ansible uses it to connect again. It has no effect, since kedge goes down with the host.';

const OPTIONS = {
  msg: {
    type: 'str',
    default: 'Reboot initiated by Ansible',
    doc: 'What users who are logged in are told.',
  },
  pre_reboot_delay: {
    type: 'int',
    default: 0,
    doc: 'Seconds to wait first, rounded down to whole minutes.',
  },
  reboot_command: {
    type: 'str',
    doc: 'A shell command to run in place of `shutdown`, without `msg` or a delay.',
  },
  search_paths: {
    type: 'list',
    default: ['/sbin', '/bin', '/usr/sbin', '/usr/bin', '/usr/local/sbin'],
    doc: 'Where to look for the program. The PATH is not used.',
  },
  reboot_timeout: {
    type: 'int',
    default: 600,
    doc: 'The task fails if the host is still up after these seconds.',
  },
  post_reboot_delay: { type: 'int', default: 0, doc: RECONNECTING },
  connect_timeout: { type: 'int', doc: RECONNECTING },
  test_command: { type: 'str', default: 'whoami', doc: RECONNECTING },
  boot_time_command: {
    type: 'str',
    default: 'cat /proc/sys/kernel/random/boot_id',
    doc: RECONNECTING,
  },
} as const satisfies Options;

/** The command line, and the seconds for which it puts the reboot off. */
function rebootCommand(options: OptionValues<typeof OPTIONS>): { argv: string[]; delay: number } {
  const { reboot_command: custom, search_paths: folders } = options;
  const find = (name: string): string | undefined =>
    name.startsWith('/') ? name : folders.map((folder) => join(folder, name)).find(isExecutable);
  const [, name = 'shutdown', rest = ''] = /^\s*(\S+)([^]*)/.exec(custom ?? '') ?? [];
  const minutes = custom ? 0 : Math.floor(Math.max(options.pre_reboot_delay, 0) / 60);
  const program = find(name);
  const busybox = custom ? undefined : find('reboot');
  const delay = minutes * 60;
  if (program && custom) return { argv: ['/bin/sh', '-c', quoteShellWord(program) + rest], delay };
  if (program) return { argv: [program, '-r', `+${minutes}`, options.msg], delay };
  if (busybox) return { argv: [busybox, ...(delay > 0 ? ['-d', String(delay)] : [])], delay };
  throw new ModuleFailure(
    `Unable to find command "${name}" in search paths: ${folders.join(', ')}`,
  );
}

export default defineModule({
  name: 'reboot',
  summary:
    'Reboots this host. The run ends with it, and the agent starts a new one at the next boot.',
  testedWith: 'a stand-in for shutdown; no host was really rebooted',
  notes: [
    'No later task of this run is started, and the next run begins at the first task. So give the task a condition ' +
      'that the reboot ends, such as the existence of /run/reboot-required, or make it a handler.',
    '`kedge agent` and `kedge pull` store their state first, ' +
      'and refuse more reboots in a row than `max_reboots`.',
    '`kedge apply` keeps no state: ' +
      'nothing starts it again, and handlers that were still owed are lost.',
    'Ansible refuses to reboot the machine that it runs on.',
  ],
  options: OPTIONS,
  returns: { 'rebooted, elapsed': '`true` and 0 in check mode. A real reboot returns nothing.' },
  async *plan(options, task) {
    const { argv, delay } = rebootCommand(options);
    const step = { description: 'reboot this host', reboots: true, mayFail: true };
    const { rc, stdout, stderr } = yield* runCommand(task, argv, step);
    if (task.checkMode) return { rebooted: true, elapsed: 0 };
    // A program that a signal ended was overtaken by the shutdown itself.
    if (rc > 0) {
      const msg = `Reboot command failed. Error was: '${stdout.trim()}, ${stderr.trim()}'`;
      throw new ModuleFailure(msg, { rebooted: false, elapsed: 0 });
    }
    // The next task must not start on a host that is going down.
    const elapsed = delay + options.reboot_timeout;
    await sleep(elapsed * 1000, task.signal);
    throw new ModuleFailure(`The host is still up ${elapsed} seconds after the reboot command`, {
      rebooted: false,
      elapsed,
    });
  },
});
