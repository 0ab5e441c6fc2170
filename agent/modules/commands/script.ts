import { basename, join } from 'node:path';
import { copyToScratch } from '../../host/scratch-files.ts';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { quoteShellWord, splitShellWords } from '../../values/shell-words.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import * as command from './support/execute.ts';

export default defineModule({
  name: 'script',
  summary: 'Runs a script from the repository.',
  notes: [command.OUTPUTS_NOTE],
  freeForm: 'cmd',
  refusesAsync: true,
  options: {
    cmd: {
      type: 'str',
      required: true,
      doc: 'The script, sought in `files/` on the search path, and its arguments.',
    },
    ...command.GUARD_OPTIONS,
    executable: { type: 'str', doc: 'The interpreter to run it with.' },
    decrypt: { type: 'bool', default: true, doc: 'Decrypt the script if it is a vault.' },
  },
  returns: { rc: 'The exit code.', stdout: 'The output.', stderr: 'The error output.' },
  prepare(options, controller) {
    if (options.chdir && !options.chdir.startsWith('/'))
      throw new ModuleFailure(`chdir ${options.chdir} must be an absolute path`);
    const [name = ''] = splitShellWords(options.cmd);
    const source = controller.stage(controller.findFile('files', name), {
      decrypt: options.decrypt,
    });
    return { ...options, source, outputs: command.declaredOutputs(controller) };
  },
  traits: {
    ...command.COMMAND_TRAITS,
    sources: ['source'],
    repositoryFile: { option: 'cmd', folder: 'files' },
  },
  *plan(options, task): SyncPlan<Fields> {
    const { cmd, source, executable = '', chdir, outputs } = options;
    const guard = command.satisfiedGuard(options);
    if (guard !== undefined) {
      return {
        skipped: true,
        msg: `${guard}, matching ${guard.endsWith(' exists') ? 'creates' : 'removes'} option`,
      };
    }
    if (task.checkMode) return yield* command.predict(options);
    command.checkFolder(chdir);
    // A script in a repository need not be executable, and must not be made so there.
    const folder = diskScratchFolder();
    try {
      const script = join(folder, basename(source));
      copyToScratch(source, script, 0o700);
      const words = cmd.trim().replace(/^(?:'[^']*'|"[^"]*"|\\.|\S)+/, '');
      const argv = ['/bin/sh', '-c', `${executable} ${quoteShellWord(script)}${words}`];
      const { rc, stdout, stderr, verdict } = yield* command.execute(
        { argv, cmd, chdir, outputs },
        task,
      );
      return { rc, stdout, stderr, ...verdict };
    } finally {
      removeScratch(folder);
    }
  },
});
