// The events that wait for one sink: a folder of segments, each written whole and removed once it
// is delivered.
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { listFolder, readBytes } from '../host/files.ts';
import { parseJsonLines, toJsonLines } from '../values/json-lines.ts';
import { stableHash } from '../values/stable-hash.ts';
import type { ReportEvent } from './event.ts';
import { readRecord } from './records.ts';
import type { SinkSettings } from './sinks/sink.ts';

export interface Segment {
  readonly name: string;
  readonly number: number;
  readonly events: number;
  readonly bytes: number;
}

export const MOST_SEGMENTS = 2000;
const MOST_BYTES = 32 << 20;
const VERSION = 1;
const STATUS_FILE = 'standing.json';
/** A segment's name has its number, its events and its bytes, so that no file has to be opened. */
const SEGMENT = /^v1-(\d+)-(\d+)-(\d+)-\d+\.ndjson$/;

function sum(segments: readonly Segment[], field: 'events' | 'bytes'): number {
  return segments.reduce((total, segment) => total + segment[field], 0);
}

function targetOf(sink: SinkSettings): string {
  if ('url' in sink) return sink.url.replace(/\/\/[^/]*@/, '//');
  return 'path' in sink ? sink.path : '';
}

/** New headers or certificates do not make a new sink: its events still wait for it. */
function folderName(sink: SinkSettings): string {
  return `${sink.type}-${stableHash(targetOf(sink)).toString(16)}`;
}

export function removeOtherSpools(stateDir: string, sinks: readonly SinkSettings[]): void {
  const wanted = sinks.map(folderName);
  for (const name of listFolder(join(stateDir, 'spool'))) {
    if (!wanted.includes(name))
      rmSync(join(stateDir, 'spool', name), { recursive: true, force: true });
  }
}

export class Spool {
  readonly folder: string;

  constructor(stateDir: string, sink: SinkSettings) {
    this.folder = join(stateDir, 'spool', folderName(sink));
  }

  /** Oldest first. They are numbered, not dated, because clocks jump. */
  segments(): Segment[] {
    const found = listFolder(this.folder).flatMap((name) => {
      const [number, events = 0, bytes = 0] = SEGMENT.exec(name)?.slice(1).map(Number) ?? [];
      return number === undefined ? [] : { name, number, events, bytes };
    });
    return found.sort((a, b) => a.number - b.number);
  }

  /** Where the spool is full, the oldest events make room. */
  add(lines: readonly string[]): void {
    const waiting = this.segments();
    const text = lines.join('');
    const size = Buffer.byteLength(text);
    writeAtomically(this.pathFor((waiting.at(-1)?.number ?? 0) + 1, lines.length, size), text);
    const excess: Segment[] = [];
    while (
      waiting.length >= MOST_SEGMENTS ||
      (waiting.length > 0 && sum(waiting, 'bytes') + size > MOST_BYTES)
    ) {
      excess.push(...waiting.splice(0, 1));
    }
    this.remove(excess);
    if (excess.length > 0) this.note({ dropped: this.status().dropped + sum(excess, 'events') });
  }

  read({ name }: Segment): ReportEvent[] {
    return parseJsonLines(readBytes(join(this.folder, name))?.toString() ?? '');
  }

  remove(segments: readonly Segment[]): void {
    for (const { name } of segments) rmSync(join(this.folder, name), { force: true });
  }

  /** Replaces a segment with those of its events that are not yet delivered. */
  shorten(segment: Segment, rest: readonly ReportEvent[]): void {
    const text = toJsonLines(rest);
    writeAtomically(join(this.folder, segment.name), text);
    renameSync(
      join(this.folder, segment.name),
      this.pathFor(segment.number, rest.length, Buffer.byteLength(text)),
    );
  }

  waiting(): number {
    return sum(this.segments(), 'events');
  }

  /** How many events were ever given up, and why the last delivery failed. */
  status(): { dropped: number; error?: string } {
    const file = join(this.folder, STATUS_FILE);
    const stored = readRecord<{ dropped: number; error?: string }>(file, VERSION);
    return { dropped: stored?.dropped ?? 0, error: stored?.error };
  }

  note(update: { dropped?: number; error?: string }): void {
    const status = { version: VERSION, ...this.status(), ...update };
    writeAtomically(join(this.folder, STATUS_FILE), JSON.stringify(status));
  }

  private pathFor(number: number, events: number, bytes: number): string {
    return join(this.folder, `v1-${number}-${events}-${bytes}-${process.pid}.ndjson`);
  }
}
