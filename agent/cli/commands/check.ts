import { resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { Output } from '../../report/console-output.ts';
import { KedgeError } from '../../values/errors.ts';
import { shownPath } from '../check/layout.ts';
import { checkRepository } from '../check/repository.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';

const LABELS = { broken: 'broken', unsupported: 'cannot run', python: 'needs Python', warning: 'warning' };

export default defineCommand({
  summary: 'List what in a repository is broken, needs Python, or cannot run. It runs and changes nothing.',
  operands: '[DIR]',
  flags: {
    json: { type: 'boolean', help: 'Print the verdict and the findings as JSON.' },
    'no-python': { type: 'boolean', help: 'Exit with 1 also where the repository needs Python.' },
  },
  examples: [
    ['kedge check', 'Checks the repository in this folder. It exits with 1 if that cannot run.'],
    ['kedge check --no-python site', 'In CI, for hosts that have no Python.'],
  ],
  run(flags, [folder = '.', ...others]) {
    if (others.length > 0) throw new UsageError('check takes one folder');
    const root = resolve(folder);
    if (!statOf(root)?.isDirectory()) throw new KedgeError(`There is no folder ${folder}`);
    const findings = checkRepository(root);
    const [verdict, count] = [findings.verdict(), findings.pythonTasks()];
    const rows = findings.sorted().map(({ kind, position, message, hint }) => {
      return { kind, file: shownPath(position.file, root), line: position.line ?? 1, message, hint };
    });
    const summary = {
      native: 'runs natively',
      python: `needs Python for ${count} task${count === 1 ? '' : 's'}`,
      'cannot-run': 'cannot run',
    }[verdict];
    const output = new Output({});
    if (flags.json) output.raw(JSON.stringify({ verdict, summary, python_tasks: count, findings: rows }, null, 2));
    else {
      for (const { kind, file, line, message, hint } of rows)
        output.line(`${file}:${line}: ${LABELS[kind]}: ${message}${hint ? `\n    ${hint}` : ''}`);
      output.line(summary);
    }
    return verdict === 'cannot-run' || (verdict === 'python' && flags['no-python']) ? 1 : 0;
  },
});
