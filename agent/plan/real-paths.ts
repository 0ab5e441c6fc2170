// A plan reads the commit from a scratch folder. Whatever a task would put on the host must name
// the real checkout all the same, or each link and file that holds `playbook_dir` would show a
// false difference.
import type { ModuleCall } from '../engine/run-types.ts';
import { lstatOf, permissionsOf, statOf } from '../host/files.ts';
import { currentOverlay } from '../host/overlay/current.ts';
import { Dict } from '../values/dict.ts';
import { decodeBytes, encodeText } from '../values/text.ts';
import type { Value } from '../values/value.ts';
import type { Staged } from './stage-commit.ts';

type StandIns = Staged['standIns'];

export function withRealPaths(text: string, standIns: StandIns): string {
  return standIns.reduce((done, [scratch, real]) => done.replaceAll(scratch, () => real), text);
}

function mapped(data: unknown, standIns: StandIns): unknown {
  const inner = (item: unknown): unknown => mapped(item, standIns);
  if (typeof data === 'string') return withRealPaths(data, standIns);
  if (Buffer.isBuffer(data)) {
    const hasPath = standIns.some(([scratch]) => data.includes(scratch));
    return hasPath ? encodeText(withRealPaths(decodeBytes(data), standIns)) : data;
  }
  if (Array.isArray(data)) return data.map(inner);
  if (data instanceof Dict)
    return new Dict(data.entries().map(([key, item]) => [key, inner(item) as Value]));
  if (data?.constructor !== Object) return data;
  return Object.fromEntries(Object.entries(data).map(([name, item]) => [name, inner(item)]));
}

/**
 * A path that the commit brings will be in the real checkout by the time that a task names it, as
 * for a link.
 */
function expectPath(value: unknown, standIns: StandIns): void {
  if (typeof value !== 'string' || !standIns.some(([scratch]) => value.startsWith(`${scratch}/`)))
    return;
  const path = withRealPaths(value, standIns);
  const info = /[\n\0]/.test(value) ? undefined : statOf(value);
  if (!info || lstatOf(path)) return;
  const attributes = { mode: permissionsOf(info) };
  const overlay = currentOverlay();
  if (info.isDirectory()) overlay?.record({ kind: 'directory', path, attributes });
  else overlay?.record({ kind: 'write', path, content: { from: value }, attributes });
}

/**
 * A module's input as a real run would give it, but for what it reads or runs: that is the planned
 * commit's.
 */
export function realInput({ input, traits }: ModuleCall, standIns: StandIns): unknown {
  if (traits.onlyReadsInput || input?.constructor !== Object) return input;
  const fields = Object.entries(input).map(([field, value]: [string, unknown]) => {
    if (traits.sources.includes(field) && !Buffer.isBuffer(value)) return [field, value] as const;
    expectPath(value, standIns);
    return [field, mapped(value, standIns)] as const;
  });
  return Object.fromEntries(fields);
}
