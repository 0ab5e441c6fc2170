import { dirname, join } from 'node:path';
import { parseAssignments } from '../../facts/read.ts';
import { SELINUX_SETTINGS, selinuxMode } from '../../facts/security.ts';
import { readText, statOf } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { editLines, withAssignment } from './support/lines.ts';

/** Has every kernel boot with `selinux=0`, or none. */
async function* setKernelArgument(task: Task, disabled: boolean): Plan<boolean> {
  const { stdout } = await task.probe(['grubby', '--info=ALL']);
  const kernels = stdout.match(/^args=.*/gm) ?? [];
  if (kernels.every((args) => /[" ]selinux=0\b/.test(args) === disabled)) return false;
  const argv = [
    'grubby',
    '--update-kernel=ALL',
    disabled ? '--args' : '--remove-args',
    'selinux=0',
  ];
  yield* runCommand(task, argv, { description: "change the kernel's arguments" });
  return true;
}

export default defineModule({
  name: 'selinux',
  collection: 'ansible.posix',
  summary:
    'Sets the mode and the policy of SELinux, now where that is possible and for the next boot.',
  testedWith: 'its file only, and a stand-in for grubby; not on a host with SELinux',
  notes: [
    'A reboot that is still owed gives `reboot_required` and a warning, ' +
      'but is not a change in itself.',
  ],
  options: {
    state: {
      type: 'str',
      required: true,
      choices: ['disabled', 'enforcing', 'permissive'],
      doc: 'The mode.',
    },
    policy: {
      type: 'str',
      doc: 'The policy, such as `targeted`. It is needed unless SELinux is disabled.',
    },
    configfile: {
      type: 'str',
      default: SELINUX_SETTINGS,
      aliases: ['conf', 'file'],
      doc: "SELinux's settings.",
    },
    update_kernel_param: {
      type: 'bool',
      default: false,
      doc: "Also set or remove the kernel's `selinux=0`, by grubby.",
    },
  },
  returns: {
    'state, policy, configfile': 'As they now are.',
    reboot_required: 'Whether the change takes a reboot.',
    msg: 'What was changed.',
  },
  async *plan({ state, configfile, update_kernel_param, ...options }, task) {
    const text = readText(configfile);
    if (text === undefined) throw new MissingFailure(`Unable to find file ${configfile}`);
    if (state !== 'disabled' && !options.policy)
      throw new ModuleFailure("Policy is required if state is not 'disabled'");
    const old = parseAssignments(text);
    const policy = options.policy ?? old.SELINUXTYPE;
    const changes: string[] = [];
    if (policy !== old.SELINUXTYPE) {
      const folder = join(dirname(configfile), policy ?? '');
      // A host whose policy is missing does not boot.
      if (!statOf(`${folder}/policy`) && !task.checkMode)
        throw new ModuleFailure(`Policy ${policy} does not exist in ${dirname(folder)}/`);
      changes.push(
        `SELinux policy configuration in '${configfile}' changed from '${old.SELINUXTYPE}' ` +
          `to '${policy}'`,
      );
    }
    const mode = selinuxMode();
    const reachable = state === 'disabled' ? 'permissive' : state;
    if (mode !== 'disabled' && mode !== reachable) {
      yield* runCommand(task, ['setenforce', reachable === 'enforcing' ? '1' : '0'], {
        description: `make SELinux ${reachable}`,
      });
      changes.push(`SELinux state changed from '${mode}' to '${reachable}'`);
    }
    if (old.SELINUX !== state)
      changes.push(`Config SELinux state changed from '${old.SELINUX}' to '${state}'`);
    yield* editLines(task, configfile, (lines) =>
      withAssignment(
        policy ? withAssignment(lines, 'SELINUXTYPE', policy) : lines,
        'SELINUX',
        state,
      ),
    );
    if (update_kernel_param && (yield* setKernelArgument(task, state === 'disabled')))
      changes.push('Kernel SELinux state changed');
    const rebootRequired = (mode === 'disabled') !== (state === 'disabled');
    if (rebootRequired) task.warn(`Reboot is required to set SELinux state to '${state}'`);
    return { state, policy, configfile, reboot_required: rebootRequired, msg: changes.join(', ') };
  },
});
