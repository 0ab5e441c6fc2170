import { eventLines } from '../../report/history-text.ts';
import { History } from '../../report/history.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, JSON_FLAG, printJson, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'Show what one run did, task by task.',
  operands: '[RUN]',
  flags: {
    changed: { type: 'boolean', help: 'Leave out the tasks that were ok or skipped.' },
    ...JSON_FLAG,
    ...STATE_FLAG,
  },
  examples: [
    ['kedge show', 'Show the last run.'],
    [
      'kedge show 3fa9 --changed',
      'Show what changed or failed in the run whose id starts with 3fa9.',
    ],
  ],
  run(flags, [wanted = 'last']) {
    const history = new History(hostSettings(flags).stateDir);
    const open = history.openRun()?.events ?? [];
    const record = open[0]?.run?.startsWith(wanted) ? undefined : history.find(wanted);
    const all = record ? history.eventsOf(record.run) : open;
    const events = all.filter(({ level }) => !flags.changed || level !== 'debug');
    if (flags.json) printJson({ ...record, events });
    else process.stdout.write(eventLines(events));
    return EXIT.ok;
  },
});
