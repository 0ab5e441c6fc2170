// The agent's standard output: sentences on a terminal, entries for the journal, and JSON lines for
// anything else.
import { outputIsJournal } from '../host/systemd.ts';
import { parseJsonLines } from '../values/json-lines.ts';
import { severityOf, type Level, type ReportEvent } from './event.ts';
import { mask } from './mask.ts';
import { sendToJournal } from './sinks/journald.ts';
import { describeEvent, forTerminal, oneLine } from './text.ts';

const MOST_QUEUED_BYTES = 4 << 20;

const forJournal: ReportEvent[] = [];
let draining = Promise.resolve();
let loggerWorks = true;

/**
 * Whoever reads the output may go away, or stop reading. Neither may end the agent or fill its
 * memory.
 */
function write(stream: NodeJS.WriteStream, text: string): void {
  if (stream.listenerCount('error') === 0) stream.on('error', () => {});
  if (stream.writableLength < MOST_QUEUED_BYTES) stream.write(text);
}

function writeWithPriority(event: ReportEvent): void {
  write(process.stdout, `<${severityOf(event)}>${oneLine(describeEvent(event))}\n`);
}

/** Fields cost a process for each entry, so tasks that did nothing get a priority alone. */
async function drainToJournal(): Promise<void> {
  const rescue = (): void => forJournal.forEach(writeWithPriority);
  process.once('exit', rescue);
  for (let event = forJournal[0]; event; event = forJournal[0]) {
    const withFields = event.level !== 'debug' && loggerWorks;
    if (withFields)
      loggerWorks = await sendToJournal([event]).then(
        () => true,
        () => false,
      );
    if (!withFields || !loggerWorks) writeWithPriority(event);
    forJournal.shift();
  }
  process.off('exit', rescue);
}

/** Takes events as JSON lines. */
export function printEvents(lines: readonly string[]): void {
  const text = lines.join('');
  const toJournal = outputIsJournal();
  if (!toJournal && !process.stdout.isTTY) return write(process.stdout, text);
  const wasIdle = forJournal.length === 0;
  for (const event of parseJsonLines<ReportEvent>(text)) {
    if (toJournal) forJournal.push(event);
    else write(process.stdout, forTerminal(event.time, describeEvent(event)));
  }
  if (toJournal && wasIdle) draining = drainToJournal();
}

/** Resolves when all events so far are out. */
export function printed(): Promise<void> {
  return draining;
}

/** Logs a line about the agent itself. It is not an event, so it goes to standard error. */
export function log(level: Level, message: string): void {
  const text = mask(message);
  const priority = severityOf({ level });
  write(
    process.stderr,
    outputIsJournal() ? `<${priority}>${oneLine(text)}\n` : forTerminal(Date.now(), text),
  );
}
