import { Dict } from '../values/dict.ts';
import { KedgeError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { fromWire, toWire } from '../values/wire.ts';
import { Channel } from './channel.ts';
import { findAnsible, findPython, missingRequirement } from './installation.ts';
import { replyTo, replyToAction, withoutMarks } from './questions.ts';
import type { ActionServices, PluginServices, Question } from './questions.ts';
import { helperProgram } from './sources.ts';

/** A Python plugin. One in a collection is imported by its qualified name. */
export interface PythonPlugin {
  name: string;
  path: string;
  qualified: string | undefined;
}

export type HelperRequest = PythonPlugin &
  (
    | { action: 'list'; kind: string }
    | { action: 'call'; kind: string; folder: string; args: Value; keywords: Value }
    | { action: 'lookup'; folder: string; args: Value; keywords: Value }
    /** Each entity is a name with a host's groups, or with null for a group. */
    | { action: 'vars'; folder: string; entities: [string, string[] | null][] }
  );

/** An action plugin's task. */
export interface TaskRequest extends PythonPlugin {
  args: Value;
  host: string;
  role: [name: string, path: string] | null;
  checkMode: boolean;
  diff: boolean;
  isSecret: boolean;
  /** The playbook's folder. */
  folder: string;
  searchPath: readonly string[];
  actionFolders: string[];
  /** A folder for its temporary files. */
  scratch: string;
}

/** Where a repository has Python that its plugins may import. */
export interface ImportPaths {
  /** The folders that hold an `ansible_collections` folder. */
  collections: string[];
  moduleUtils: string[];
}

type Message = Question | { question?: undefined; result?: Value; error?: Dict };

function errorFrom(marked: Dict, { name, path }: PythonPlugin): KedgeError {
  const error = withoutMarks(marked) as Dict;
  const message = str(error.get('message') ?? '');
  const line = error.get('line');
  const lacking = str(error.get('missingImport') ?? '').split('.')[0];
  if (lacking === 'ansible' && !findAnsible())
    return missingRequirement(`The plugin '${name}'`, 'ansible-core');
  if (error.get('isUndefined') === true) return new UndefinedError(message);
  return new KedgeError(`The plugin '${name}' failed: ${message}`, {
    position: { file: path, line: typeof line === 'number' ? line : undefined },
    hint: lacking ? `Install the Python package that provides '${lacking}'.` : undefined,
  });
}

/** A Python process that runs plugins. It starts when one is first used, and ends with kedge. */
export class PythonHelper {
  private running: { channel: Channel; setting: string } | undefined;
  private depth = 0;

  constructor(private readonly importPaths: () => ImportPaths) {}

  call(request: HelperRequest, services: PluginServices): Value {
    return this.converse(this.channelFor(request, services, false), request, services);
  }

  /** Runs an action plugin. No other may be running in this helper. */
  async runTask(
    request: TaskRequest,
    services: ActionServices,
    signal: AbortSignal | undefined,
  ): Promise<Value> {
    const channel = this.channelFor(request, services, true);
    const kill = (): void => channel.kill();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', kill);
    try {
      let message = this.read(await channel.exchangeAsync(toWire({ ...request, action: 'task' })));
      while (message.question !== undefined) {
        const reply = await replyToAction(message, services);
        message = this.read(await channel.exchangeAsync(reply));
      }
      if (message.error) throw errorFrom(message.error, request);
      return message.result ?? null;
    } finally {
      signal?.removeEventListener('abort', kill);
    }
  }

  private converse(channel: Channel, request: PythonPlugin, services: PluginServices): Value {
    this.depth++;
    try {
      let message = this.read(channel.exchange(toWire(request)));
      while (message.question !== undefined)
        message = this.read(channel.exchange(replyTo(message, services)));
      if (message.error) throw errorFrom(message.error, request);
      return message.result ?? null;
    } finally {
      this.depth--;
    }
  }

  private read(line: string | undefined): Message {
    if (line !== undefined) return fromWire(line) as Message;
    this.stop();
    throw new KedgeError('The Python process that runs plugins ended unexpectedly');
  }

  private stop(): void {
    this.running?.channel.close();
    this.running = undefined;
  }

  /**
   * A task may have installed ansible-core or a collection since the process started. It then
   * starts afresh.
   */
  private channelFor(
    { name, path }: PythonPlugin,
    services: PluginServices,
    forTasks: boolean,
  ): Channel {
    if (this.running && this.depth > 0) return this.running.channel;
    const ansible = findAnsible();
    const preparation = {
      action: 'prepare',
      ansible: ansible?.packages,
      forTasks,
      ...this.importPaths(),
    };
    const setting = JSON.stringify(preparation);
    if (this.running?.setting === setting) return this.running.channel;
    this.stop();
    const python = ansible?.python ?? findPython();
    if (python === undefined) throw missingRequirement(`The plugin '${name}'`, 'python3');
    const channel = new Channel([python, '-c', helperProgram()]);
    this.running = { channel, setting };
    try {
      this.converse(channel, { ...preparation, name, path, qualified: undefined }, services);
    } catch (error) {
      this.stop();
      throw error;
    }
    return channel;
  }
}
