import { answeringVersionInLine } from '../../host/ansible-command.ts';
import type { Fields } from '../../values/convert.ts';
import { str } from '../../values/repr.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { reachable, surroundingsOf } from './support/command-plan.ts';
import { execute, predict } from './support/execute.ts';

export default defineModule({
  name: 'raw',
  summary: 'Runs a command line in a shell, and gives its output untouched.',
  freeForm: 'cmd',
  refusesAsync: true,
  openOptions: true,
  notes: [
    'As in Ansible, any other option has no effect, not even `creates` or `chdir`. ' +
      'kedge warns of it.',
  ],
  options: {
    cmd: {
      type: 'str',
      required: true,
      doc: 'The command line. It stands right after the name of the module.',
    },
    executable: { type: 'path', doc: 'The shell; /bin/sh unless given.' },
  },
  returns: { rc: 'The exit code.', stdout: 'The output.', stderr: 'The error output.' },
  prepare(options, controller) {
    const ignored = controller.args.keys().filter((key) => key !== 'cmd' && key !== 'executable');
    for (const key of ignored)
      controller.warn(`raw has no option '${str(key)}', so that has no effect.`);
    return { ...options, ...surroundingsOf({ cmd: options.cmd }, controller) };
  },
  traits: { runsInput: true, actsBlindly: () => true },
  *plan(options, task): SyncPlan<Fields> {
    if (task.checkMode) return yield* predict({});
    const { cmd, executable, ansibleVersion } = options;
    const input = reachable({ ...options, chdir: undefined });
    const argv = [
      executable || '/bin/sh',
      '-c',
      answeringVersionInLine(input.cmd, ansibleVersion, task.env),
    ];
    const { rc, stdout, stderr, verdict } = yield* execute(
      { argv, cmd, chdir: input.chdir, outputs: undefined },
      task,
    );
    return { rc, stdout, stderr, ...verdict };
  },
});
