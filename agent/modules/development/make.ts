import { statOf } from '../../host/files.ts';
import { str } from '../../values/repr.ts';
import { quoteShellWord } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { flags } from '../packages/support/arguments.ts';

export default defineModule({
  name: 'make',
  collection: 'community.general',
  summary: 'Runs make, if its targets are out of date.',
  notes: ['`make --question` decides. A phony target is always out of date.'],
  testedWith: 'GNU Make 4.3',
  options: {
    chdir: { type: 'path', required: true, doc: 'The folder to run it in.' },
    target: { type: 'str', doc: 'The target to make.' },
    targets: { type: 'list', doc: 'Several targets.' },
    params: {
      type: 'dict',
      doc: 'Variables, passed as `KEY=VALUE`, or as `KEY` alone where the value is null.',
    },
    file: { type: 'path', doc: 'Another makefile.' },
    jobs: { type: 'int', doc: 'How many jobs to run at once.' },
    make: { type: 'path', doc: 'The make program. Default: gmake, or else make.' },
  },
  rules: { mutuallyExclusive: [['target', 'targets']] },
  returns: {
    command: 'The command line.',
    'stdout, stderr': "make's.",
    'chdir, target, targets, params, file, jobs': 'The options of these names.',
  },
  async *plan(options, task) {
    const {
      chdir,
      target = null,
      targets = null,
      params = null,
      file = null,
      jobs = null,
    } = options;
    const program = options.make ?? task.findProgram('gmake') ?? task.findProgram('make') ?? 'make';
    const variables = (params?.entries() ?? []).map(([key, value]) =>
      value === null ? str(key) : `${str(key)}=${str(value)}`,
    );
    const goals = targets ?? (target ? [target] : []);
    const argv = [
      program,
      ...flags({ '-j': options.jobs, '-f': options.file }),
      ...goals,
      ...variables,
    ];
    if (!statOf(chdir) && !task.checkMode)
      throw new ModuleFailure(`The folder ${chdir} does not exist`);
    // In check mode, earlier tasks may be the ones that bring the folder and make.
    const canAsk = statOf(chdir) && task.findProgram(program);
    const isCurrent = canAsk && (await task.probe([...argv, '-q'], { cwd: chdir })).rc === 0;
    const description = `make ${goals.join(' ') || 'the default target'} in ${chdir}`;
    const { stdout = '', stderr = '' } = isCurrent
      ? {}
      : yield* runCommand(task, argv, { cwd: chdir, description });
    const command = argv.map(quoteShellWord).join(' ');
    return {
      stdout: stdout.trimEnd(),
      stderr: stderr.trimEnd(),
      command,
      chdir,
      target,
      targets,
      params,
      file,
      jobs,
    };
  },
});
