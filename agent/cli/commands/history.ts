import { count } from '../../settings/values.ts';
import { historyTable } from '../../report/history-text.ts';
import { History } from '../../report/history.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, JSON_FLAG, printJson, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'List past runs, newest first.',
  flags: {
    limit: {
      type: 'string',
      short: 'n',
      value: 'COUNT',
      help: 'List this many. Default: 20, or all with --json.',
    },
    changed: { type: 'boolean', help: 'Leave out the runs that found nothing to do.' },
    ...JSON_FLAG,
    ...STATE_FLAG,
  },
  examples: [
    ['kedge history --changed -n 5', 'List the last five runs that changed something or failed.'],
  ],
  run(flags) {
    const usualLimit = flags.json ? Infinity : 20;
    const most =
      flags.limit === undefined ? usualLimit : count(1)(flags.limit, { name: '--limit' });
    const { runs } = new History(hostSettings(flags).stateDir).read();
    const chosen = runs
      .filter(({ status }) => !flags.changed || status !== 'ok')
      .reverse()
      .slice(0, most);
    if (flags.json) printJson(chosen);
    else process.stdout.write(chosen.length > 0 ? historyTable(chosen) : 'No runs.\n');
    return EXIT.ok;
  },
});
