// One alert, by each means. What a task has printed stays text in all of them.
import { findProgram, runProgram } from '../../host/programs.ts';
import { errorText } from '../../report/task-event.ts';
import type { AlertSettings } from '../../settings/alerts.ts';
import type { Settings } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import { REPORT_VERSION, type HostReport } from '../report.ts';
import { markCommits } from './commit-status.ts';
import { messageOf, type Message } from './message.ts';
import { call } from './web.ts';

type Alert<Type> = AlertSettings & { type: Type };

const PROGRAM_TIMEOUT_MS = 60_000;
/** So that an encoded word fits a header's line. */
const CHARACTERS_A_WORD = 11;

async function feed(argv: readonly string[], input: string): Promise<void> {
  const { rc, stderr } = await runProgram(argv, { cwd: '/', input, timeoutMs: PROGRAM_TIMEOUT_MS });
  if (rc !== 0)
    throw new Error(
      `${argv[0]} ended with ${rc}${stderr.trim() && `: ${stderr.trim().slice(0, 500)}`}`,
    );
}

function mailHeader(text: string): string {
  if (/^[ -~]{0,900}$/.test(text) && !text.includes('=?')) return text;
  const pieces = text.match(new RegExp(`.{1,${CHARACTERS_A_WORD}}`, 'gu')) ?? [];
  return pieces.map((piece) => `=?UTF-8?B?${Buffer.from(piece).toString('base64')}?=`).join('\n ');
}

function mail({ to, from, sendmail }: Alert<'mail'>, { title, body }: Message): Promise<void> {
  const program =
    sendmail ?? findProgram('sendmail', { PATH: `${process.env.PATH}:/usr/sbin:/usr/lib` });
  if (program === undefined)
    throw new Error('this host has no sendmail. Install one, such as msmtp-mta or postfix');
  const headers = [
    `To: ${to.join(', ')}`,
    ...(from === undefined ? [] : [`From: ${from}`]),
    `Subject: ${mailHeader(`kedge: ${title}`)}`,
    'Auto-Submitted: auto-generated',
    'MIME-Version: 1.0',
    'Content-Type: text/plain; charset=utf-8',
    'Content-Transfer-Encoding: 8bit',
  ];
  const lines = body.split('\n').flatMap((line) => line.match(/.{1,240}/gu) ?? '');
  return feed(
    [program, '-i', ...(from === undefined ? [] : ['-f', from]), '--', ...to],
    [...headers, '', ...lines, ''].join('\n'),
  );
}

/**
 * Slack reads <...> as links and mentions, and Mattermost reads Markdown and @names, but neither
 * does in a code block.
 */
function slack(alert: Alert<'slack'>, { title, body }: Message): Promise<void> {
  const inert = `${title}\n${body}`
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/`(?=`)/g, '`\u200b');
  return call(alert.url, alert, { text: `\`\`\`\n${inert}\n\`\`\`` });
}

/** As JSON to the server's root, so that no text has to go into a header. */
function ntfy(alert: Alert<'ntfy'>, { title, body, isWell }: Message): Promise<void> {
  const root = new URL(alert.url);
  const [, above = '', topic = ''] = /^(.*\/)([^/]+)\/?$/.exec(root.pathname) ?? [];
  if (topic === '') throw new Error('its URL must end in a topic');
  root.pathname = above;
  const looks = isWell
    ? { priority: 3, tags: ['white_check_mark'] }
    : { priority: 4, tags: ['warning'] };
  return call(root.href, alert, { topic, title, message: body, ...looks });
}

async function ping(alert: Alert<'ping'>, { isWell }: Message): Promise<void> {
  const url = isWell ? alert.url : alert.failUrl;
  if (url !== undefined) await call(url, alert);
}

function send(
  alert: AlertSettings,
  report: HostReport,
  { repo }: Settings,
  message: Message,
): Promise<void> {
  switch (alert.type) {
    case 'command':
      return feed(alert.command, `${JSON.stringify({ version: REPORT_VERSION, ...report })}\n`);
    case 'mail':
      return mail(alert, message);
    case 'slack':
      return slack({ ...alert, type: 'slack' }, message);
    case 'ntfy':
      return ntfy({ ...alert, type: 'ntfy' }, message);
    case 'ping':
      return ping(alert, message);
    case 'commit_status':
      return markCommits(alert, report, repo);
  }
}

export async function sendAlert(
  alert: AlertSettings,
  report: HostReport,
  settings: Settings,
  { isTest = false } = {},
): Promise<void> {
  const message = messageOf(report);
  try {
    await send(
      alert,
      report,
      settings,
      isTest ? { ...message, title: `(test) ${message.title}` } : message,
    );
  } catch (cause) {
    throw new KedgeError(`The ${alert.type} alert was not sent: ${errorText(cause)}`, { cause });
  }
}
