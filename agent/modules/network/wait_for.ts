import { readText, statOf } from '../../host/files.ts';
import { sleep } from '../../host/sleep.ts';
import { Dict } from '../../values/dict.ts';
import { errorCode, messageOf } from '../../values/errors.ts';
import { compileRegex, type Match } from '../../values/regex/regex.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { fileFields } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import {
  addressesOf,
  hasConnections,
  readUntil,
  TCP_STATES,
  tryConnect,
} from './support/connections.ts';
import { stopwatch } from './support/stopwatch.ts';

const OPTIONS = {
  host: { type: 'str', default: '127.0.0.1', doc: 'The name or address that has the port.' },
  port: { type: 'int', doc: 'A TCP port to wait for.' },
  path: { type: 'path', doc: 'A path to wait for. Links are followed.' },
  state: {
    type: 'str',
    default: 'started',
    choices: ['absent', 'drained', 'present', 'started', 'stopped'],
    doc:
      'Until it is there (`started`, `present`), is gone (`stopped`, `absent`), ' +
      'or is not in use (`drained`).',
  },
  search_regex: {
    type: 'str',
    doc: 'A multi-line pattern that the file must hold, or the port must send.',
  },
  timeout: {
    type: 'int',
    default: 300,
    doc: 'Seconds until the task fails. With no port and no path, seconds to sleep.',
  },
  delay: { type: 'int', default: 0, doc: 'Seconds before the first look.' },
  sleep: { type: 'int', default: 1, doc: 'Seconds between two looks.' },
  connect_timeout: { type: 'int', default: 5, doc: 'Seconds to wait for one connection.' },
  exclude_hosts: { type: 'list', doc: 'Peers whose connections do not count for `drained`.' },
  active_connection_states: {
    type: 'list',
    default: ['ESTABLISHED', 'FIN_WAIT1', 'FIN_WAIT2', 'SYN_RECV', 'SYN_SENT', 'TIME_WAIT'],
    doc: 'The TCP states that count as a connection for `drained`.',
  },
  msg: { type: 'str', doc: 'The message to fail with when time is up.' },
} as const satisfies Options;

type WaitOptions = OptionValues<typeof OPTIONS>;

interface Condition {
  /** How the message of a timeout ends. */
  awaited: string;
  holds(remainingMs: number): boolean | Match | Promise<boolean | Match>;
}

type Search = ((text: string) => Match | undefined) | undefined;

function checkOptions({
  port,
  path,
  state,
  exclude_hosts: excluded,
  active_connection_states: states,
}: WaitOptions): void {
  const unknown = states.find((name) => !TCP_STATES.includes(name));
  const faults = [
    port && path && 'port and path parameter can not both be passed to wait_for',
    path &&
      ['stopped', 'drained'].includes(state) &&
      `state=${state} should only be used for checking a port in the wait_for module`,
    excluded && state !== 'drained' && 'exclude_hosts should only be with state=drained',
    state === 'drained' && !port && 'state=drained needs a port',
    port && (port < 0 || port > 65535) && `port must be from 1 to 65535, got: ${port}`,
    unknown !== undefined && `unknown active_connection_state (${unknown}) defined`,
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new ModuleFailure(fault, { elapsed: 0 });
}

function pathCondition(
  { state, search_regex: pattern }: WaitOptions,
  path: string,
  search: Search,
): Condition {
  const look = (): boolean | Match => {
    try {
      if (!statOf(path)) return false;
      return search ? (search(readText(path) ?? '') ?? false) : true;
    } catch (error) {
      // A file may be unreadable for a while as it is made. That does not show it to be absent.
      if (state !== 'absent' && errorCode(error) === 'EACCES') return false;
      throw new ModuleFailure(`Failed to read ${path}, ${messageOf(error)}`);
    }
  };
  const subject = search ? `search string ${pattern} in ${path}` : path;
  if (state === 'absent')
    return { awaited: `${subject} to be absent.`, holds: () => look() === false };
  return { awaited: search ? subject : `file ${path}`, holds: look };
}

async function portCondition(
  task: Task,
  options: WaitOptions,
  port: number,
  search: Search,
): Promise<Condition> {
  const { host, state } = options;
  const place = `${host}:${port}`;
  const limitMs = Math.max(options.connect_timeout, 1) * 1000;
  if (state === 'drained') {
    const local = await addressesOf([host]);
    const excluded = await addressesOf(options.exclude_hosts ?? []);
    const filter = { port, local, excluded, states: options.active_connection_states };
    return { awaited: `${place} to drain`, holds: () => !hasConnections(filter) };
  }
  if (state === 'stopped' || state === 'absent') {
    return {
      awaited: `${place} to stop.`,
      holds: async () => !(await tryConnect(host, port, limitMs))?.destroy(),
    };
  }
  return {
    awaited: search ? `search string ${options.search_regex} in ${place}` : place,
    async holds(remainingMs) {
      const patienceMs = Math.ceil(Math.max(remainingMs, 1000));
      const socket = await tryConnect(host, port, Math.min(limitMs, patienceMs));
      const found =
        socket &&
        search &&
        (await readUntil(socket, search, [task.signal, AbortSignal.timeout(patienceMs)]));
      socket?.destroy();
      return search ? (found ?? false) : socket !== undefined;
    },
  };
}

async function waitUntil(
  task: Task,
  options: WaitOptions,
  condition: Condition,
  deadline: number,
): Promise<boolean | Match> {
  for (;;) {
    const found = await condition.holds(deadline - performance.now());
    const remainingMs = deadline - performance.now();
    if (found || remainingMs <= 0) return found;
    await sleep(Math.min(Math.max(options.sleep * 1000, 10), remainingMs), task.signal);
  }
}

export default defineModule({
  name: 'wait_for',
  summary: 'Waits for a port, a file or a text in one, or for some time.',
  notes: [
    'Check mode skips the task, as in Ansible.',
    'With `state: absent` and `search_regex`, ' +
      'it waits until the file is gone or no longer has the text.',
  ],
  options: OPTIONS,
  returns: {
    elapsed: 'Seconds waited.',
    'match_groups, match_groupdict':
      'The groups of `search_regex`: all in order, and the named ones by name.',
    'state, port, path, search_regex': 'The options of these names.',
  },
  async plan(options, task) {
    const { port, path, state, search_regex: pattern } = options;
    checkOptions(options);
    if (task.checkMode)
      return { skipped: true, msg: 'remote module (wait_for) does not support check mode' };
    const regex = pattern === undefined ? undefined : compileRegex(pattern, { multiline: true });
    const search: Search = regex && ((text) => regex.search(text));
    const elapsed = stopwatch();
    const deadline = performance.now() + options.timeout * 1000;
    if (options.delay > 0) await sleep(options.delay * 1000, task.signal);
    const condition = path
      ? pathCondition(options, path, search)
      : port && (await portCondition(task, options, port, search));
    if (!condition) await sleep(options.timeout * 1000, task.signal);
    const found = condition ? await waitUntil(task, options, condition, deadline) : true;
    if (condition && !found) {
      throw new ModuleFailure(options.msg ?? `Timeout when waiting for ${condition.awaited}`, {
        elapsed: elapsed(),
      });
    }
    const match = typeof found === 'boolean' ? undefined : found;
    return {
      state,
      port: port ?? null,
      path: path ?? null,
      search_regex: pattern ?? null,
      match_groups: match?.groups() ?? [],
      match_groupdict: new Dict(
        [...(match?.named() ?? [])].map(([name, text]) => [name, text ?? null]),
      ),
      elapsed: elapsed(),
      ...(path ? fileFields(path) : {}),
    };
  },
});
