import { resolve } from 'node:path';
import { checkRepository } from '../../check/check.ts';
import { reportOf, reportOfError, type Report } from '../../check/report.ts';
import { realPath, statOf } from '../../host/files.ts';
import { Output } from '../../report/console-output.ts';
import { checkSettingsFile } from '../../settings/settings.ts';
import { EXIT, KedgeError, messageOf } from '../../values/errors.ts';
import { FORMATS } from '../check/formats.ts';
import { defineCommand } from '../command.ts';
import { UsageError } from '../flags.ts';

function checkFolder(folder: string): Report {
  if (!statOf(folder)?.isDirectory()) throw new KedgeError(`There is no folder ${folder}`);
  return checkRepository(realPath(resolve(folder)));
}

function checkSettings(file: string): Report {
  checkSettingsFile(resolve(file));
  return { ...reportOf([], [], false), summary: '' };
}

export default defineCommand({
  summary:
    'Say whether kedge can run a repository, and list its faults. It runs and changes nothing.',
  operands: '[DIR]',
  flags: {
    json: { type: 'boolean', help: 'Print the verdict and the findings as JSON.' },
    format: {
      type: 'string',
      isNewer: true,
      value: 'FORMAT',
      help: 'text, json, or annotations for CI: github or gitlab.',
    },
    'no-python': { type: 'boolean', help: 'Exit with 1 also where the repository needs Python.' },
    settings: {
      type: 'string',
      isNewer: true,
      value: 'FILE',
      help: "Check this file of kedge's settings, in place of a repository.",
    },
  },
  examples: [
    [
      'kedge check',
      'Checks the repository in this folder. It exits with 1 if that cannot run, or has a fault.',
    ],
    ['kedge check --no-python --format github site', 'In CI, for hosts that have no Python.'],
    ['kedge check --settings %s', "As the `validate` of a task that writes kedge's settings."],
  ],
  run(flags, operands) {
    const name = flags.json ? 'json' : (flags.format ?? 'text');
    const format = FORMATS.get(name);
    if (!format)
      throw new UsageError(
        `there is no format '${name}'`,
        `It is one of ${[...FORMATS.keys()].join(', ')}.`,
      );
    const [folder = '.'] = operands;
    let report: Report;
    let exitCode: number | undefined;
    try {
      if (flags.settings !== undefined && operands.length > 0)
        throw new UsageError('check takes --settings or a folder');
      if (operands.length > 1) throw new UsageError('check takes one folder');
      report = flags.settings === undefined ? checkFolder(folder) : checkSettings(flags.settings);
    } catch (thrown) {
      // A program that reads the output gets its format, whatever happens.
      if (name === 'text') throw thrown;
      const error = thrown instanceof KedgeError ? thrown : new KedgeError(messageOf(thrown));
      report = reportOfError(error, resolve(flags.settings ?? folder));
      exitCode = error.exitCode;
    }
    const refusesPython = flags['no-python'];
    const root = statOf(folder)?.isDirectory() ? realPath(resolve(folder)) : process.cwd();
    const text = format(report, { root, refusesPython });
    const output = new Output({});
    if (name === 'json' || name === 'gitlab') output.raw(text);
    else if (text !== '') output.line(text);
    const passes =
      report.faults === 0 &&
      (report.verdict === 'native' || (report.verdict === 'python' && !refusesPython));
    return exitCode ?? (passes ? EXIT.ok : EXIT.error);
  },
});
