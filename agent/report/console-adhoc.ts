import type { EngineEvent, TaskEnd } from '../engine/events.ts';
import { str } from '../values/repr.ts';
import { formatResult, printDifferences } from './console-results.ts';
import { Console } from './console.ts';

const VERDICTS = {
  ok: ['SUCCESS', 'OK'],
  changed: ['CHANGED', 'CHANGED'],
  skipped: ['SKIPPED', 'SKIP'],
  failed: ['FAILED!', 'ERROR'],
  unreachable: ['UNREACHABLE!', 'UNREACHABLE'],
} as const;

/** The output of the `ansible` command: each host's result, and no headings. */
export class AdhocConsole extends Console {
  /** `--one-line`. */
  isCondensed = false;

  override show(event: EngineEvent): void {
    if (event.type === 'task_end') this.printResult(event);
    else if (event.type === 'notice' || event.type === 'error') super.show(event);
  }

  private printResult(end: TaskEnd): void {
    const { host, status, task, result } = end;
    const { verbosity, config } = this.options;
    const [verdict, tone] = VERDICTS[status];
    if (status === 'ok' && task.module.startsWith('include')) return;
    if (status === 'skipped') return this.output.line(`${host} | ${verdict}`, tone);
    printDifferences(this.output, end, config);
    if (
      !['command', 'shell', 'raw'].includes(task.module) ||
      !result.has('rc') ||
      result.has('ansible_job_id')
    ) {
      const details = formatResult({ ...end, alwaysShown: !this.isCondensed }, verbosity, config);
      const hint = result.get('hint');
      const mend = hint === undefined ? '' : `${this.isCondensed ? ' ' : '\n'}${str(hint)}`;
      return this.output.line(`${host} | ${verdict} => ${details}${mend}`, tone);
    }
    const [rc, stdout = '', stderr = '', msg = ''] = ['rc', 'stdout', 'stderr', 'msg'].map(
      (field) => str(result.get(field) ?? ''),
    );
    const lead = `${host} | ${verdict.replace('!', '')} | rc=${rc}`;
    const oneLine = `${lead} | (stdout) ${stdout}${stderr && ` (stderr) ${stderr}`}`.replaceAll(
      '\n',
      '\\n',
    );
    this.output.line(this.isCondensed ? oneLine : `${lead} >>\n${stdout}${stderr}${msg}`, tone);
  }
}
