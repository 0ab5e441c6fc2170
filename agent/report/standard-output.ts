// The agent's standard output: sentences on a terminal, entries for the journal, and JSON lines for anything else.
import { outputIsJournal } from '../host/systemd.ts';
import { severityOf, type Level, type ReportEvent } from './event.ts';
import { mask } from './mask.ts';
import { parseJsonLines } from './records.ts';
import { describeEvent, indented, localTime, oneLine } from './text.ts';

const MOST_QUEUED_BYTES = 4 << 20;

let journalQueue = Promise.resolve();
let loggerWorks = true;

/** Whoever reads the output may go away, or stop reading. Neither may end the agent or fill its memory. */
function write(stream: NodeJS.WriteStream, text: string): void {
  if (stream.listenerCount('error') === 0) stream.on('error', () => {});
  if (stream.writableLength < MOST_QUEUED_BYTES) stream.write(text);
}

/** Fields cost a process for each entry, so tasks that did nothing get a priority alone. */
async function writeToJournal(event: ReportEvent): Promise<void> {
  if (event.level !== 'debug' && loggerWorks) {
    const { sendToJournal } = require('./sinks/journald.ts') as typeof import('./sinks/journald.ts');
    loggerWorks = await sendToJournal([event]).then(
      () => true,
      () => false,
    );
    if (loggerWorks) return;
  }
  write(process.stdout, `<${severityOf(event)}>${oneLine(describeEvent(event))}\n`);
}

export function forTerminal(time: number | string, text: string): string {
  return `${localTime(time).slice(-8)} ${indented(text, ' '.repeat(9))}\n`;
}

/** Takes events as JSON lines. */
export function printEvents(lines: readonly string[]): void {
  const [text, toJournal] = [lines.join(''), outputIsJournal()];
  if (!toJournal && !process.stdout.isTTY) return write(process.stdout, text);
  for (const event of parseJsonLines<ReportEvent>(text)) {
    if (toJournal) journalQueue = journalQueue.then(() => writeToJournal(event));
    else write(process.stdout, forTerminal(event.time, describeEvent(event)));
  }
}

/** Resolves when all events so far are out. */
export function printed(): Promise<void> {
  return journalQueue;
}

/** A remark on the agent's own life. It is no event, so it goes to standard error. */
export function log(level: Level, message: string): void {
  const text = mask(message);
  const priority = severityOf({ level });
  write(process.stderr, outputIsJournal() ? `<${priority}>${oneLine(text)}\n` : forTerminal(Date.now(), text));
}
