// A plan reads the commit from a scratch folder. Whatever a task would put on the host must name the real checkout all
// the same, or each link and file that holds `playbook_dir` would show a false difference.
import type { ModuleCall } from '../engine/run-types.ts';
import { statOf } from '../host/files.ts';
import { Dict } from '../values/dict.ts';
import { decodeBytes, encodeText } from '../values/text.ts';
import type { Value } from '../values/value.ts';
import { isSourceField } from '../drift/desire.ts';
import type { Staged } from './stage-commit.ts';

type StandIns = Staged['standIns'];

/** These only read, or run what they are given, and must find the planned commit's files. */
const READERS = ['stat', 'find', 'slurp', 'command', 'shell', 'raw', 'script'];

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
  if (data instanceof Dict) return new Dict(data.entries().map(([key, item]) => [key, inner(item) as Value]));
  if (data?.constructor !== Object) return data;
  return Object.fromEntries(Object.entries(data).map(([name, item]) => [name, inner(item)]));
}

/** A module's input as a real run would give it, but for the sources that it copies from. */
export function realInput(call: ModuleCall, standIns: StandIns): unknown {
  if (READERS.includes(call.module) || call.input?.constructor !== Object) return call.input;
  const given = call.input as Record<string, unknown>;
  const input = Object.fromEntries(
    Object.entries(given).map(([field, value]) => {
      const isSource = typeof value === 'string' && isSourceField(call, field);
      // What a task with `check_mode: false` really writes in the checkout goes to the copy.
      const isWritten = !call.checkMode && ['dest', 'path'].includes(field);
      return [field, isSource || isWritten ? value : mapped(value, standIns)];
    }),
  );
  // A link to a file that the commit brings will have its target by the time that it is made.
  const isToNewFile = call.module === 'file' && given.state === 'link' && input.src !== given.src;
  return isToNewFile && statOf(String(given.src)) && !statOf(String(input.src)) ? { ...input, force: true } : input;
}
