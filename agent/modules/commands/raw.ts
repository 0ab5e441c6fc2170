import type { Fields } from '../../values/convert.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { execute, predict } from './support/execute.ts';

export default defineModule({
  name: 'raw',
  summary: 'Runs a command line in a shell, and gives its output untouched.',
  freeForm: 'cmd',
  refusesAsync: true,
  options: {
    cmd: { type: 'str', required: true, doc: 'The command line. It stands right after the name of the module.' },
    executable: { type: 'path', doc: 'The shell; /bin/sh unless given.' },
  },
  returns: { rc: 'The exit code.', stdout: 'The output.', stderr: 'The error output.' },
  traits: { runsInput: true, actsBlindly: () => true },
  *plan({ cmd, executable }, task): SyncPlan<Fields> {
    if (task.checkMode) return yield* predict({});
    const argv = [executable || '/bin/sh', '-c', cmd];
    const { rc, stdout, stderr, verdict } = yield* execute({ argv, cmd, outputs: undefined }, task);
    return { rc, stdout, stderr, ...verdict };
  },
});
