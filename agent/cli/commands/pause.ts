import { describePause } from '../../state/pause.ts';
import { period } from '../../settings/values.ts';
import { startPause } from '../../daemon/pausing.ts';
import { findUser } from '../../host/accounts.ts';
import { History } from '../../report/history.ts';
import { oneLine } from '../../report/text.ts';
import { parseDuration } from '../../values/duration.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { printWarning } from '../complaints.ts';
import { UsageError } from '../flags.ts';
import { hostSettings, STATE_FLAG } from '../host-settings.ts';

/** Takes "2h", "30min" or "2 hours" from the start. A bare number may be that of a ticket. */
function splitSpan(text: string): { span?: string; reason: string } {
  const words = text.split(' ');
  for (let count = words.length; count > 0; count--) {
    const span = words.slice(0, count).join(' ').replace(/^for /, '');
    if (/[a-z]$/i.test(span) && parseDuration(span) !== undefined)
      return { span, reason: words.slice(count).join(' ') };
  }
  return { reason: text };
}

/** A time of day is its next occurrence. With no zone, a date is the host's. */
function parseEnd(text: string): number {
  const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text) ?? [];
  let end = new Date();
  if (hours !== undefined) {
    end.setHours(Number(hours), Number(minutes), 0, 0);
    if (end.getTime() <= Date.now()) end.setDate(end.getDate() + 1);
  } else
    end = new Date(
      /^\d{4}-\d\d-\d\d/.test(text) ? text.replace(' ', 'T').padEnd(16, 'T00:00') : Number.NaN,
    );
  if (end.getTime() > Date.now()) return end.getTime();
  throw new UsageError(
    `--until needs a time to come, not '${text}'`,
    'Write it as 18:30 or "2031-05-04 18:30".',
  );
}

export default defineCommand({
  summary: 'Hold off all runs, by the agent and by kedge pull. A pause outlasts a reboot.',
  operands: '[DURATION] [REASON]',
  flags: {
    for: { type: 'string', value: 'DURATION', help: 'Resume after this long, such as 30m or 2h.' },
    until: {
      type: 'string',
      value: 'TIME',
      help: 'Resume at this time, such as 18:30 or "2031-05-04 18:30".',
    },
    reason: {
      type: 'string',
      short: 'm',
      value: 'TEXT',
      help: 'Why, for whoever finds the host paused.',
    },
    ...STATE_FLAG,
  },
  examples: [['kedge pause 2h debugging nginx', 'Keep hand edits for two hours.']],
  async run(flags, operands) {
    const text = operands.join(' ');
    const hasEnd = (flags.for ?? flags.until) !== undefined;
    const { span, reason } = hasEnd ? { span: flags.for, reason: text } : splitSpan(text);
    if (flags.for !== undefined && flags.until !== undefined)
      throw new UsageError('give --for or --until, not both');
    const by = process.env.SUDO_USER ?? findUser(process.getuid?.() ?? 0)?.name;
    const settings = hostSettings(flags);
    const since = Date.now();
    const end = flags.until === undefined ? undefined : parseEnd(flags.until);
    const pause = {
      reason: oneLine([flags.reason ?? '', reason].join(' ').trim()),
      by,
      since,
      until: span === undefined ? end : since + period(span, { name: '--for' }),
    };
    await startPause(settings, pause);
    process.stdout.write(`This host is ${describePause(pause)}\n`);
    if (pause.until === undefined && /\d/.test(reason))
      printWarning(
        'This pause has no end. For one that has: kedge pause 2h REASON, or --until 18:30',
      );
    if (new History(settings.stateDir).openRun()?.pid)
      process.stdout.write('The run in progress goes on to its end.\n');
    return EXIT.ok;
  },
});
