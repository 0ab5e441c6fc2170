// The control socket, in the private state folder: one JSON request, answered by JSON lines.
import { once } from 'node:events';
import { openSync, rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import type { ConvergeResult } from '../converge/converge.ts';
import { statOf } from '../host/files.ts';
import type { ReportEvent } from '../report/event.ts';
import { parseJsonLines, toJsonLines } from '../report/records.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';

/** `wake` makes the agent look at the pause and the state again. */
export type ControlRequest = { command: 'status' | 'wake' } | { command: 'sync'; wait: boolean };

/** What only the running agent knows. Times are milliseconds since the epoch. */
export interface Activity {
  readonly pid: number;
  /** What it is doing or waiting for, as a phrase. */
  readonly doing: string;
  readonly nextPoll?: number;
  readonly nextRun?: { readonly time: number; readonly trigger: string };
}

export type ControlReply =
  | { type: 'activity'; activity: Activity }
  | { type: 'note'; message: string }
  | { type: 'events'; events: readonly ReportEvent[] }
  | { type: 'result'; result: ConvergeResult }
  | { type: 'refusal'; message: string };

export interface Caller {
  reply(reply: ControlReply): void;
  end(): void;
}

const SOCKET = 'control.sock';
const LONGEST_ADDRESS = 100;
const LONGEST_REQUEST = 4096;
const ANSWER_TIMEOUT_MS = 5000;

/** A socket's address is short. A long path is reached through a descriptor of its folder, which stays open. */
function addressOf(stateDir: string): string {
  const path = join(stateDir, SOCKET);
  return Buffer.byteLength(path) <= LONGEST_ADDRESS ? path : `/proc/self/fd/${openSync(stateDir, 'r')}/${SOCKET}`;
}

function onLines<Message>(socket: Socket, take: (message: Message) => void): void {
  let unfinished = '';
  socket.setEncoding('utf8').on('data', (chunk: string) => {
    const text = unfinished + chunk;
    const end = text.lastIndexOf('\n') + 1;
    unfinished = text.slice(end);
    parseJsonLines<Message>(text.slice(0, end)).forEach(take);
  });
}

/** The caller holds the agent's lock, so a socket that is there already is a dead one. */
export async function serveControl(
  stateDir: string,
  handle: (request: ControlRequest, caller: Caller) => void,
): Promise<Server> {
  rmSync(join(stateDir, SOCKET), { force: true });
  const server = createServer((socket) => {
    socket.on('error', () => {}).on('data', () => socket.bytesRead > LONGEST_REQUEST && socket.destroy());
    const caller: Caller = {
      reply: (reply) => socket.writable && socket.write(toJsonLines([reply])),
      end: () => socket.end(),
    };
    onLines<ControlRequest>(socket, (request) => handle(request, caller));
  });
  const umask = process.umask(0o177);
  server.listen(addressOf(stateDir));
  process.umask(umask);
  await once(server, 'listening');
  return server;
}

/** Hands over each reply until the agent hangs up. False if no agent is running. */
export async function askAgent(
  stateDir: string,
  request: ControlRequest,
  take: (reply: ControlReply) => void,
): Promise<boolean> {
  try {
    if (!statOf(join(stateDir, SOCKET))) return false;
    const socket = connect(addressOf(stateDir));
    socket.setTimeout(ANSWER_TIMEOUT_MS, () => socket.destroy(new Error('it does not answer')));
    socket.once('data', () => socket.setTimeout(0)).write(toJsonLines([request]));
    onLines(socket, take);
    await once(socket, 'close');
    return true;
  } catch (error) {
    if (['ECONNREFUSED', 'ENOENT'].includes(errorCode(error) ?? '')) return false;
    throw new KedgeError(`Cannot reach the agent: ${messageOf(error)}`, { cause: error });
  }
}
