import type { HostCounts } from '../engine/events.ts';
import type { Dict } from '../values/dict.ts';
import { dumpJson } from '../values/json.ts';
import { str } from '../values/repr.ts';
import type { Output, Tone } from './console-output.ts';

const COLUMNS: readonly (readonly [keyof HostCounts, Tone])[] = [
  ['ok', 'OK'],
  ['changed', 'CHANGED'],
  ['unreachable', 'UNREACHABLE'],
  ['failed', 'ERROR'],
  ['skipped', 'SKIP'],
  ['rescued', 'OK'],
  ['ignored', 'WARN'],
];

export function printRecap(output: Output, counts: ReadonlyMap<string, HostCounts>): void {
  output.banner('PLAY RECAP');
  for (const [host, count] of counts) {
    const toneIfWell = count.changed > 0 ? 'CHANGED' : 'OK';
    const tone = count.failed + count.unreachable > 0 ? 'ERROR' : toneIfWell;
    const cells = COLUMNS.map(([name, colour]) =>
      output.paint(`${name}=${String(count[name]).padEnd(4)}`, count[name] ? colour : undefined),
    );
    output.raw(
      `${output.paint(host, tone)}${' '.repeat(Math.max(0, 26 - host.length))} : ` +
        `${cells.join(' ')}`,
    );
  }
  output.line('');
}

export function printCustomStats(output: Output, stats: Dict): void {
  if (stats.size === 0) return;
  output.banner('CUSTOM STATS: ');
  for (const [owner, values] of stats) {
    output.line(
      `\t${owner === '_run' ? 'RUN' : str(owner)}: ` +
        `${dumpJson(values, { sortKeys: true, ensureAscii: false })}`,
    );
  }
  output.line('');
}
