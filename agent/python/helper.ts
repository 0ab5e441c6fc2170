import type { Dict } from '../values/dict.ts';
import { KedgeError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { Undefined, type Value } from '../values/value.ts';
import { fromWire, toWire } from '../values/wire.ts';
import { Channel } from './channel.ts';
import helperSource from './helper.py';
import importsSource from './imports.py';
import { findAnsible, findPython, missingRequirement } from './installation.ts';
import wireSource from './wire.py';

/** A Python file of plugins. One in a collection is imported by its qualified name. */
export interface PythonFile {
  path: string;
  qualified: string | undefined;
}

export type HelperRequest = PythonFile & { name: string } & (
    | { action: 'list'; kind: string }
    | { action: 'call'; kind: string; folder: string; args: Value; keywords: Value }
    | { action: 'lookup'; folder: string; args: Value; keywords: Value }
  );

/** How a plugin reads the variables of the task that it runs for. */
export interface VariableSource {
  get(name: string): Value | undefined;
  names(): string[];
}

interface Answer {
  result?: Value;
  error?: Dict;
  variable?: string;
  names?: true;
}

function errorFrom(error: Dict, { name, path }: HelperRequest): KedgeError {
  const [message, line] = [str(error.get('message') ?? ''), error.get('line')];
  const lacking = str(error.get('missingImport') ?? '').split('.')[0];
  if (lacking === 'ansible' && !findAnsible()) return missingRequirement(`The plugin '${name}'`, 'ansible-core');
  if (error.get('isUndefined') === true) return new UndefinedError(message);
  return new KedgeError(`The plugin '${name}' failed: ${message}`, {
    position: { file: path, line: typeof line === 'number' ? line : undefined },
    hint: lacking ? `Install the Python package that provides '${lacking}'.` : undefined,
  });
}

/** The one Python process of a run. It starts when a plugin is first used, and ends with kedge. */
export class PythonHelper {
  private running: { channel: Channel; setting: string } | undefined;
  private depth = 0;

  /** @param collections the folders that hold an `ansible_collections` folder */
  constructor(private readonly collections: () => string[]) {}

  call(request: HelperRequest, variables?: VariableSource): Value {
    const channel = this.channelFor(request);
    this.depth++;
    try {
      let answer = this.exchange(channel, request);
      while (answer.variable !== undefined || answer.names) answer = this.exchange(channel, replyTo(answer, variables));
      if (answer.error) throw errorFrom(answer.error, request);
      return answer.result ?? null;
    } finally {
      this.depth--;
    }
  }

  private exchange(channel: Channel, message: object): Answer {
    const line = channel.exchange(toWire(message));
    if (line !== undefined) return fromWire(line) as Answer;
    this.stop();
    throw new KedgeError('The Python process that runs plugins ended unexpectedly');
  }

  private stop(): void {
    this.running?.channel.close();
    this.running = undefined;
  }

  /** A task may have installed ansible-core or a collection since the process started. It then starts afresh. */
  private channelFor({ name }: HelperRequest): Channel {
    if (this.running && this.depth > 0) return this.running.channel;
    const ansible = findAnsible();
    const preparation = { action: 'prepare', ansible: ansible?.packages, collections: this.collections() };
    const setting = JSON.stringify(preparation);
    if (this.running?.setting === setting) return this.running.channel;
    this.stop();
    const python = ansible?.python ?? findPython();
    if (python === undefined) throw missingRequirement(`The plugin '${name}'`, 'python3');
    const channel = new Channel([python, '-c', [importsSource, wireSource, helperSource].join('\n')]);
    this.running = { channel, setting };
    const { error } = this.exchange(channel, preparation);
    if (error) throw new KedgeError(`Python cannot load ansible-core: ${str(error.get('message') ?? '')}`);
    return channel;
  }
}

/** A variable that cannot be rendered is undefined to the plugin: Python is waiting, and must get an answer. */
function replyTo({ variable }: Answer, variables: VariableSource | undefined): object {
  if (variable === undefined) return { value: variables?.names() ?? [] };
  try {
    const value = variables?.get(variable);
    return value === undefined ? {} : { value };
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    return { value: new Undefined(error.message) };
  }
}
