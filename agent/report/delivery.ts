// Empties a sink's spool: in order, and at least once.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { LockBusy, takeLock } from '../host/lock.ts';
import { internalCommand } from '../host/programs.ts';
import { messageOf } from '../values/errors.ts';
import type { ReportEvent } from './event.ts';
import type { ReportSettings } from './reporter.ts';
import { sendToFile } from './sinks/file.ts';
import { sendLines } from './sinks/http.ts';
import { sendToJournal } from './sinks/journald.ts';
import { sendOtlp } from './sinks/otlp.ts';
import { SinkRefusal, type SinkSettings } from './sinks/sink.ts';
import { sendSyslog } from './sinks/syslog.ts';
import { Spool, type Segment } from './spool.ts';
import { reportable } from './task-event.ts';

export interface DeliveryFailure {
  readonly error: string;
  readonly retryAfterMs?: number;
}

const BATCH = 500;
const BATCH_DEADLINE_MS = 30_000;
const LOCK_WAIT_MS = 5000;
/** How long `kedge pull` waits for delivery after its run. It then goes on in the background. */
const LONGEST_WAIT_MS = 1000;

function send(
  sink: SinkSettings,
  events: ReportEvent[],
  signal: AbortSignal,
): void | Promise<void> {
  switch (sink.type) {
    case 'file':
      return sendToFile(sink, events);
    case 'http':
      return sendLines(sink, events, signal);
    case 'otlp':
      return sendOtlp(sink, events, signal);
    case 'syslog':
      return sendSyslog(sink, events, signal);
    case 'journald':
      return sendToJournal(events);
  }
}

/** A batch that the sink will never take is given up, or it would hold back all later events. */
async function sendOrDrop(
  sink: SinkSettings,
  spool: Spool,
  events: ReportEvent[],
  stop?: AbortSignal,
): Promise<void> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort(new Error('timed out'));
  const timer = setTimeout(abort, BATCH_DEADLINE_MS);
  stop?.addEventListener('abort', abort);
  try {
    stop?.throwIfAborted();
    await send(sink, events, attempt.signal);
    if (spool.status().error !== undefined) spool.note({ error: undefined });
  } catch (error) {
    if (!(error instanceof SinkRefusal) || error.remedy === 'wait') throw error;
    if (error.remedy === 'split' && events.length > 1) {
      await sendOrDrop(sink, spool, events.slice(0, events.length >> 1), stop);
      await sendOrDrop(sink, spool, events.slice(events.length >> 1), stop);
    } else {
      const dropped = spool.status().dropped + events.length;
      spool.note({ dropped, error: reportable(error.message) });
    }
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', abort);
  }
}

/** The oldest segments that fit in one batch together, and at least one. */
function nextSegments(spool: Spool, batch: number): Segment[] {
  const segments: Segment[] = [];
  let events = 0;
  for (const segment of spool.segments()) {
    events += segment.events;
    if (events > batch && segments.length > 0) break;
    segments.push(segment);
  }
  return segments;
}

async function drain(sink: SinkSettings, spool: Spool, stop?: AbortSignal): Promise<void> {
  const batch = sink.batch ?? BATCH;
  for (;;) {
    const segments = nextSegments(spool, batch);
    if (!segments[0]) return;
    const events = segments.flatMap((segment) => spool.read(segment));
    if (events.length > 0) await sendOrDrop(sink, spool, events.slice(0, batch), stop);
    if (events.length > batch && segments.length === 1)
      spool.shorten(segments[0], events.slice(batch));
    else spool.remove(segments);
  }
}

/** Delivers all that waits for a sink, or says why it could not. One process at a time does so. */
export async function deliver(
  stateDir: string,
  sink: SinkSettings,
  stop?: AbortSignal,
): Promise<DeliveryFailure | undefined> {
  const spool = new Spool(stateDir, sink);
  try {
    if (spool.segments().length === 0) return undefined;
    const lock = await takeLock(join(spool.folder, 'lock'), LOCK_WAIT_MS);
    await drain(sink, spool, stop).finally(() => lock.release());
    return undefined;
  } catch (cause) {
    const error = reportable(messageOf(cause));
    try {
      if (!(cause instanceof LockBusy) && !stop?.aborted && spool.status().error !== error)
        spool.note({ error });
    } catch {
      // The disk is full. The failure is still returned.
    }
    return { error, retryAfterMs: cause instanceof SinkRefusal ? cause.retryAfterMs : undefined };
  }
}

/** Starts delivery in a process of its own, so that no sink can hold this one up. */
export async function deliverInBackground({ stateDir, sinks }: ReportSettings): Promise<void> {
  const waiting = sinks.filter((sink) => new Spool(stateDir, sink).segments().length > 0);
  if (waiting.length === 0) return;
  const [program = '', ...args] = internalCommand('deliver');
  const child = spawn(program, args, {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // The sinks' headers may be secret, so they do not go on the command line.
  child.stdin.on('error', () => {}).end(JSON.stringify({ stateDir, sinks: waiting }));
  child.unref();
  await new Promise<void>((resolve, reject) => {
    const timer = setTimeout(resolve, LONGEST_WAIT_MS);
    child.on('error', reject).on('exit', () => resolve(clearTimeout(timer)));
  });
}
