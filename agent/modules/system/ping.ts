import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';

export default defineModule({
  name: 'ping',
  summary: 'Shows that tasks can run on this host.',
  options: {
    data: { type: 'str', default: 'pong', doc: 'The text to return. "crash" fails the task.' },
  },
  returns: { ping: 'The value of `data`.' },
  plan({ data }) {
    if (data === 'crash')
      throw new ModuleFailure('MODULE FAILURE', {
        module_stdout: '',
        module_stderr: 'Exception: boom',
        rc: 1,
      });
    return { ping: data };
  },
});
