import { str } from '../../values/repr.ts';
import { programFailure, runCommand } from '../kit/commands.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { isSameVariant } from './support/gvariant.ts';
import { findSessionBus } from './support/session-bus.ts';

/**
 * Writes through the session's bus, so that running programs hear of it; or else through a bus of
 * its own.
 */
async function* change(task: Task, args: readonly string[], before: string, after: string): Plan {
  const options = {
    description: `${args[0]} ${args[1]}`,
    difference: { before: `${before}\n`, after: `${after}\n` },
  };
  const address = task.checkMode ? undefined : await findSessionBus(task);
  const ownBus = address === undefined ? ['dbus-run-session', '--'] : [];
  const env = { DBUS_SESSION_BUS_ADDRESS: address };
  yield* runCommand(task, [...ownBus, 'dconf', ...args], { ...options, env });
}

async function read(task: Task, key: string): Promise<string> {
  if (task.checkMode && task.findProgram('dconf') === undefined) return '';
  const done = await task.probe(['dconf', key.endsWith('/') ? 'dump' : 'read', key]);
  if (done.rc !== 0) throw programFailure('dconf failed while reading the value', done);
  return done.stdout.trimEnd();
}

export default defineModule({
  name: 'dconf',
  collection: 'community.general',
  summary: "Reads, sets or resets a key in the dconf database of the task's user.",
  testedWith: 'dconf',
  notes: ['Values are compared by what they mean, not by how they are spelled.'],
  options: {
    key: { type: 'str', required: true, doc: "The key's path." },
    value: {
      type: 'raw',
      doc: 'Its value, as GVariant text: a string needs its own quotes, as in `"\'dark\'"`.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['read', 'present', 'absent'],
      doc: 'What to do with it.',
    },
  },
  rules: { requiredIf: [['state', 'present', ['value']]] },
  returns: { value: 'With `state: read`, the value, or null if it is not set.' },
  async *plan({ key, value = null, state }, task) {
    const stored = await read(task, key);
    if (state === 'read') return { value: stored || null };
    const wanted = typeof value === 'boolean' ? String(value) : str(value);
    if (state === 'absent' && stored) yield* change(task, ['reset', key], stored, '');
    if (state === 'present' && !(stored && isSameVariant(stored, wanted))) {
      yield* change(task, ['write', key, wanted], stored, wanted);
    }
    return {};
  },
});
