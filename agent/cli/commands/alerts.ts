import { queryStatus } from '../../daemon/query-status.ts';
import { alertKey } from '../../fleet/alerts/due.ts';
import { sendAlert } from '../../fleet/alerts/send.ts';
import { readOutbox } from '../../fleet/outbox.ts';
import { factsForReport, reportOf } from '../../fleet/report.ts';
import { errorText } from '../../report/task-event.ts';
import { localTime, oneLine } from '../../report/text.ts';
import type { Settings } from '../../settings/settings.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, STATE_FLAG } from '../host-settings.ts';

function list(settings: Settings): number {
  const { alerts } = readOutbox(settings);
  for (const alert of settings.alerts) {
    const { sentAt, error } = alerts[alertKey(alert)] ?? {};
    const standing =
      error ?? (sentAt === undefined ? 'nothing sent yet' : `last sent at ${localTime(sentAt)}`);
    process.stdout.write(`${alert.type}: ${oneLine(standing)}\n`);
  }
  return EXIT.ok;
}

async function test(settings: Settings): Promise<number> {
  const { status, agent } = await queryStatus(settings);
  const report = {
    ...reportOf(status, settings, 'pid' in agent),
    facts: factsForReport(),
    test: true,
  };
  let exitCode = EXIT.ok;
  for (const alert of settings.alerts) {
    const fault = await sendAlert(alert, report, settings, { isTest: true }).then(
      () => undefined,
      errorText,
    );
    if (fault !== undefined) exitCode = EXIT.failed;
    process.stdout.write(`${alert.type}: ${oneLine(fault ?? 'sent')}\n`);
  }
  return exitCode;
}

export default defineCommand({
  summary: 'Show when each alert last told someone, or try them all.',
  flags: {
    test: { type: 'boolean', help: 'Send how the host stands now through each alert.' },
    ...STATE_FLAG,
  },
  examples: [['kedge alerts --test', 'Find out whether the alerts reach anyone.']],
  run(flags) {
    const settings = hostSettings(flags);
    if (settings.fault !== undefined) throw new KedgeError(settings.fault);
    if (settings.alerts.length > 0) return flags.test ? test(settings) : list(settings);
    const hint = 'Add some to the settings, such as: alerts: [{type: mail, to: ops@example.com}]';
    throw new KedgeError('No alerts are set', { hint });
  },
});
