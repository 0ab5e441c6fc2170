// Routes events by level with pino's multistream. Nothing here waits for a network.
import pino from 'pino';
import type { Level, ReportEvent } from './event.ts';
import type { ReportSettings } from './reporter.ts';
import { appendToFile } from './sinks/file.ts';
import type { SinkSettings } from './sinks/sink.ts';
import { Spool } from './spool.ts';
import { printEvents } from './standard-output.ts';

/** A stream that keeps pino's lines, and passes them on as one batch. */
class Batch {
  private lines: string[] = [];

  constructor(
    readonly level: Level,
    private readonly take: (lines: string[]) => void,
  ) {}

  write(line: string): void {
    this.lines.push(line);
  }

  flush(): void {
    if (this.lines.length > 0) this.take(this.lines.splice(0));
  }
}

/**
 * A file is written at once, if it can be and no earlier events are waiting for it. All else goes
 * by the spool.
 */
function store(sink: SinkSettings, spool: Spool, lines: string[]): void {
  try {
    if (sink.type === 'file' && spool.segments().length === 0)
      return appendToFile(sink.path, lines);
  } catch {
    // Delivery will meet the same fault, and report it.
  }
  spool.add(lines);
}

export class Outputs {
  private readonly batches: Batch[];
  private readonly logger: pino.Logger;

  constructor(
    { sinks, stateDir }: ReportSettings,
    print: boolean,
    private readonly onError: (error: unknown) => void,
  ) {
    this.batches = sinks.map(
      (sink) =>
        new Batch(sink.level ?? 'debug', (lines) => store(sink, new Spool(stateDir, sink), lines)),
    );
    if (print) this.batches.push(new Batch('debug', printEvents));
    this.logger = pino(
      {
        level: 'debug',
        base: null,
        timestamp: false,
        formatters: { level: (level) => ({ level }) },
      },
      pino.multistream(this.batches.map((stream) => ({ level: stream.level, stream }))),
    );
  }

  write(events: readonly ReportEvent[]): void {
    for (const { level, ...fields } of events) this.logger[level]({ ...fields, detail: undefined });
    for (const batch of this.batches) {
      try {
        batch.flush();
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
