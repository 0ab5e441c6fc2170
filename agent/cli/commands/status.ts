import { queryStatus } from '../../daemon/query-status.ts';
import { statusJson, statusText } from '../../daemon/status-text.ts';
import { deliveryFaults, readOutbox } from '../../fleet/outbox.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, JSON_FLAG, printJson, STATE_FLAG } from '../host-settings.ts';
import { warnOfReturnedJobs } from '../install/move/replaced.ts';
import { ownTarget } from '../install/target.ts';

export default defineCommand({
  summary: 'Show the commit in force, the last result, the next run and what holds it up.',
  flags: {
    strict: { type: 'boolean', isNewer: true, help: 'End with 2 if the host has any trouble.' },
    ...JSON_FLAG,
    ...STATE_FLAG,
  },
  examples: [
    ['kedge status --strict >/dev/null', 'A health check for a monitor.'],
    ['kedge status --json | jq .last_run.status', 'Tell a script how the last run ended.'],
  ],
  async run(flags) {
    if ((flags.config ?? flags['state-dir']) === undefined)
      warnOfReturnedJobs(ownTarget({ root: undefined, config: undefined }));
    const settings = hostSettings(flags);
    const { agent, status } = await queryStatus(settings);
    const undelivered = deliveryFaults(settings, readOutbox(settings));
    if (flags.json) printJson({ ...statusJson(status, agent), undelivered });
    else process.stdout.write(statusText(status, agent, undelivered));
    return flags.strict && status.troubles.length > 0 ? EXIT.failed : EXIT.ok;
  },
});
