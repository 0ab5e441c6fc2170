// What a Python plugin may ask of kedge while it runs.
import { Dict } from '../values/dict.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { Tuple, tuple, Undefined, Unsafe, type Value } from '../values/value.ts';
import { toWire } from '../values/wire.ts';

export type NoticeLevel = 'info' | 'warning' | 'deprecation';

export interface PluginServices {
  /** A variable of the task that the plugin runs for, rendered. */
  variable(name: string): Value | undefined;
  variableNames(): Iterable<string>;
  decrypt(vaultText: string): Buffer;
  notice(level: NoticeLevel, message: string): void;
}

/** An action plugin may also have things done. */
export interface ActionServices extends PluginServices {
  runModule(name: string, args: Dict): Promise<Dict>;
  runCommand(args: Dict): Promise<Dict>;
}

export type Question =
  | { question: 'variable'; name: string }
  | { question: 'names' }
  | { question: 'decrypt'; text: Value }
  | { question: 'notice'; level: NoticeLevel; message: Value }
  | { question: 'module'; name: string; args: Dict }
  | { question: 'command'; args: Dict };

/**
 * To a plugin, a variable that cannot be rendered is undefined. Its parts may be rendered only as
 * they are sent.
 */
function variableOf(services: PluginServices, name: string): string {
  try {
    const value = services.variable(name);
    return toWire(value === undefined ? {} : { value });
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    return toWire({ value: new Undefined(error.message) });
  }
}

function answer(asked: Question, services: PluginServices): string {
  switch (asked.question) {
    case 'variable':
      return variableOf(services, asked.name);
    case 'names':
      return toWire({ value: [...services.variableNames()] });
    case 'decrypt':
      return toWire({ value: services.decrypt(str(withoutMarks(asked.text))) });
    case 'notice':
      services.notice(asked.level, str(withoutMarks(asked.message)));
      return toWire({});
    case 'module':
    case 'command':
      return toWire({ refusal: `only an action plugin can run a ${asked.question}` });
  }
}

/** Returns the line to send. Python is waiting, so an error is an answer too. */
export function replyTo(asked: Question, services: PluginServices): string {
  try {
    return answer(asked, services);
  } catch (error) {
    return toWire({ refusal: messageOf(error) });
  }
}

export async function replyToAction(asked: Question, services: ActionServices): Promise<string> {
  if (asked.question !== 'module' && asked.question !== 'command') return replyTo(asked, services);
  const args = withoutMarks(asked.args) as Dict;
  try {
    const work =
      asked.question === 'module'
        ? services.runModule(asked.name, args)
        : services.runCommand(args);
    return toWire({ value: new Unsafe(await work) });
  } catch (error) {
    return toWire({ refusal: messageOf(error) });
  }
}

/** Takes the unsafe marks off what Python sent. */
export function withoutMarks(
  value: Value,
  unwrap = (marked: Unsafe): Value => marked.value,
): Value {
  if (value instanceof Unsafe) return unwrap(value);
  const inner = (item: Value): Value => withoutMarks(item, unwrap);
  if (value instanceof Dict)
    return new Dict(value.entries().map(([key, item]) => [inner(key), inner(item)]));
  if (!Array.isArray(value)) return value;
  return value instanceof Tuple ? tuple(value.map(inner)) : value.map(inner);
}
