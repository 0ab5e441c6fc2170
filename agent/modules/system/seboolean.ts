import { parseAssignments, peek } from '../../facts/read.ts';
import { SELINUX_FILES, SELINUX_SETTINGS, selinuxMode } from '../../facts/security.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';

/**
 * The value at the next boot: what was set locally, or else the policy's own. Undefined if there is
 * no telling.
 */
async function storedValue(task: Task, name: string): Promise<boolean | undefined> {
  const policy = parseAssignments(peek(SELINUX_SETTINGS) ?? '').SELINUXTYPE ?? 'targeted';
  const stores = [`/var/lib/selinux/${policy}/active`, `/etc/selinux/${policy}/active`];
  const local = parseAssignments(stores.map((store) => peek(`${store}/booleans.local`)).join('\n'))[
    name
  ];
  if (local !== undefined) return local === '1';
  if (task.findProgram('semanage') === undefined) return undefined;
  const { stdout } = await task.probe(['semanage', 'boolean', '--list']);
  const stored = new RegExp(`^${name} +\\( *\\w+ *, *(\\w+)`, 'm').exec(stdout)?.[1];
  return stored === undefined ? undefined : stored === 'on';
}

export default defineModule({
  name: 'seboolean',
  collection: 'ansible.posix',
  summary: 'Switches an SELinux boolean on or off.',
  testedWith: 'stand-ins for setsebool and semanage; not on a host with SELinux',
  options: {
    name: { type: 'str', required: true, doc: 'The boolean.' },
    state: { type: 'bool', required: true, doc: 'Its value.' },
    persistent: { type: 'bool', default: false, doc: 'Keep the value across reboots.' },
    ignore_selinux_state: {
      type: 'bool',
      default: false,
      doc: 'Go on though SELinux seems disabled, as in a chroot.',
    },
  },
  returns: { 'name, state, persistent': 'As given.' },
  async *plan({ name, state, persistent, ignore_selinux_state }, task) {
    const isRunning = selinuxMode() !== 'disabled';
    if (!isRunning && !ignore_selinux_state)
      throw new ModuleFailure('SELinux is disabled on this host.');
    let live: string | undefined;
    if (/^\w+$/.test(name)) live = isRunning ? peek(`${SELINUX_FILES}/booleans/${name}`) : '';
    if (live === undefined) throw new MissingFailure(`SELinux boolean ${name} does not exist.`);
    const differsNow = isRunning && live.startsWith('1') !== state;
    if (differsNow || (persistent && (await storedValue(task, name)) !== state)) {
      const flags = persistent ? ['-P', ...(isRunning ? [] : ['-N'])] : [];
      const value = state ? 'on' : 'off';
      yield* runCommand(task, ['setsebool', ...flags, name, value], {
        description: `switch ${name} ${value}`,
      });
    }
    return { name, state, persistent };
  },
});
