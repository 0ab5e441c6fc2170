// What `seport` and `sefcontext` share: SELinux's policy store, through the semanage program.
import { selinuxMode } from '../../../facts/security.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Options, OptionValues } from '../../kit/options.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { Task } from '../../kit/task.ts';

export const SEMANAGE_TESTED_WITH =
  "Debian's semanage on a policy store; not on a kernel with SELinux, so no policy was reloaded";

export const SEMANAGE_NOTE =
  'It needs the `semanage` program, where Ansible needs the Python library behind it.';

export const SEMANAGE_OPTIONS = {
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the policy has it.',
  },
  reload: { type: 'bool', default: true, doc: 'Load the changed policy into the kernel.' },
  ignore_selinux_state: {
    type: 'bool',
    default: false,
    doc: 'Go on though SELinux seems disabled, as in a chroot.',
  },
} as const satisfies Options;

/**
 * The flags for a command that changes the store. Fails where SELinux is off, unless that is
 * allowed.
 */
export function commitFlags(options: OptionValues<typeof SEMANAGE_OPTIONS>): string[] {
  const isRunning = selinuxMode() !== 'disabled';
  if (!isRunning && !options.ignore_selinux_state) {
    throw new ModuleFailure('SELinux is disabled on this host.');
  }
  return options.reload && isRunning ? [] : ['--noreload'];
}

/** `local` is what has been set on this host, which overrules the policy's own records. */
export async function listRecords(
  task: Task,
  kind: 'port' | 'fcontext',
  scope: 'local' | 'all',
): Promise<string> {
  const flags = scope === 'local' ? ['--locallist'] : [];
  const result = await task.probe(['semanage', kind, '--list', '--noheading', ...flags]);
  if (result.rc !== 0) throw probeFailure(`Could not list SELinux's ${kind} records`, result);
  return result.stdout;
}

export function definedInPolicy(what: string): ModuleFailure {
  return new ModuleFailure(`${what} is defined in policy, cannot be deleted`);
}
