import type { Fields } from '../../values/convert.ts';
import { splitLines } from '../../values/text.ts';
import { defineModule, type Module, type Plan } from '../kit/module.ts';

const module = defineModule({
  name: 'plugin_command',
  summary: "Runs a command line for a Python action plugin, as the task's user.",
  options: {
    cmd: { type: 'str', required: true, doc: 'The command line.' },
    stdin: { type: 'str', doc: 'Its input.' },
    executable: { type: 'str', doc: 'The shell.' },
    chdir: { type: 'path', doc: 'The folder to run in.' },
  },
  traits: { runsInput: true, actsBlindly: () => true },
  async *plan({ cmd, stdin, executable, chdir }, task): Plan<Fields> {
    const argv = [executable || '/bin/sh', '-c', cmd];
    const options = task.programOptions({ input: stdin, cwd: chdir });
    const description = "run an action plugin's command";
    const { program } = yield {
      kind: 'command',
      argv,
      options,
      description,
      hasUnknownEffect: true,
    };
    // The plugin knows of check mode, and looks at the host through these commands.
    const { rc, stdout, stderr } =
      program ?? (await task.probe(argv, { input: stdin, cwd: chdir }));
    return {
      rc,
      stdout,
      stderr,
      stdout_lines: splitLines(stdout),
      stderr_lines: splitLines(stderr),
    };
  },
});

export const pluginCommand: Module = { ...module, origin: { kind: 'plugin-command' } };
