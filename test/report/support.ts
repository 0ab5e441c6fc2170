import { Reporter } from '../../agent/report/reporter.ts';
import { toDict } from '../../agent/values/convert.ts';
import { scratch } from '../support/kedge.ts';

export const COMMIT = 'c0ffee'.padEnd(40, '0');

export function taskEnd(name: string, status = 'ok', result = {}, more = {}): any {
  const task = {
    name,
    module: 'copy',
    position: { file: `${process.cwd()}/local.yml`, line: 7 },
    isHandler: false,
  };
  return {
    type: 'task_end',
    task,
    host: 'web1',
    status,
    result: toDict(result),
    durationMs: 1.2,
    ...more,
  };
}

/** A state folder, and a way to report runs into it. */
export function reportingHost(sinks = [], historyRuns = 200) {
  const settings = { stateDir: scratch(), sinks, historyRuns };
  const open = () => new Reporter(settings, { host: 'web1' });
  const run = (events = [], exitCode = 0) => {
    const reporter = open();
    reporter.runStart({ trigger: 'manual', commit: COMMIT });
    for (const event of events) reporter.emit(event);
    return reporter.runEnd({ exitCode });
  };
  return { ...settings, open, run };
}
