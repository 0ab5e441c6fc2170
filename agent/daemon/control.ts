// The control socket, in the private state folder: one JSON request, answered by JSON lines.
import { once } from 'node:events';
import { openSync, rmSync, type Stats } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import type { ConvergeResult } from '../converge/converge.ts';
import { makePrivateFolder } from '../host/durable.ts';
import { isSameFile, statOf } from '../host/files.ts';
import { fallbackPathOf } from '../host/spare.ts';
import type { ReportEvent } from '../report/event.ts';
import type { Pause } from '../state/pause.ts';
import type { HostStatus } from '../state/status.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { parseJsonLines, toJsonLines } from '../values/json-lines.ts';

export type ControlRequest =
  /** `wake` makes the agent look at the pause and the state again. */
  | { command: 'status' | 'wake' }
  /** The pause has changed. `unstored` is one that the state folder could not take. */
  | { command: 'pause'; unstored?: Pause }
  | { command: 'sync'; wait: boolean; now?: boolean };

/** What only the running agent knows. Times are milliseconds since the epoch. */
export interface Activity {
  readonly pid: number;
  /** What it is doing or waiting for, as a phrase. */
  readonly doing: string;
  readonly nextPoll?: number;
  readonly nextRun?: { readonly time: number; readonly trigger: string };
}

export type ControlReply =
  | { type: 'activity'; activity: Activity; status?: HostStatus }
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
const LONGEST_REQUEST = 65_536;
const ANSWER_TIMEOUT_MS = 5000;

/**
 * A socket's address is short. A long path is reached through a descriptor of its folder, which
 * stays open.
 */
function addressOf(stateDir: string): string {
  const path = join(stateDir, SOCKET);
  return Buffer.byteLength(path) <= LONGEST_ADDRESS
    ? path
    : `/proc/self/fd/${openSync(stateDir, 'r')}/${SOCKET}`;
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

/** The state folder, and the place to use while that cannot be written. */
function foldersOf(stateDir: string): string[] {
  return [stateDir, fallbackPathOf(stateDir)].filter((folder) => folder !== undefined);
}

/** Its owner holds the agent's lock, so a socket that is there already is a dead one. */
export class ControlSocket {
  private open: { server: Server; path: string; file: Stats | undefined } | undefined;

  constructor(
    private readonly stateDir: string,
    private readonly handle: (request: ControlRequest, caller: Caller) => void,
  ) {}

  /** Makes the socket, unless it is still there. */
  async ensure(): Promise<void> {
    if (this.open?.file && isSameFile(this.open.file, statOf(this.open.path))) return;
    this.close();
    let firstError: unknown;
    for (const folder of foldersOf(this.stateDir)) {
      try {
        return await this.listenIn(folder);
      } catch (error) {
        firstError ??= error;
      }
    }
    throw firstError;
  }

  close(): void {
    this.open?.server.close();
    this.open = undefined;
  }

  private async listenIn(folder: string): Promise<void> {
    const path = join(folder, SOCKET);
    makePrivateFolder(folder);
    rmSync(path, { force: true });
    const server = createServer((socket) => this.serve(socket));
    const umask = process.umask(0o177);
    server.listen(addressOf(folder));
    process.umask(umask);
    await once(server, 'listening');
    this.open = { server, path, file: statOf(path) };
  }

  private serve(socket: Socket): void {
    socket
      .on('error', () => {})
      .on('data', () => socket.bytesRead > LONGEST_REQUEST && socket.destroy());
    const caller: Caller = {
      reply: (reply) => socket.writable && socket.write(toJsonLines([reply])),
      end: () => socket.end(),
    };
    onLines<ControlRequest>(socket, (request) => {
      try {
        this.handle(request, caller);
      } catch (error) {
        caller.reply({ type: 'refusal', message: messageOf(error) });
        caller.end();
      }
    });
  }
}

async function askAt(
  folder: string,
  request: ControlRequest,
  take: (reply: ControlReply) => void,
): Promise<boolean> {
  try {
    if (!statOf(join(folder, SOCKET))) return false;
    const socket = connect(addressOf(folder));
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

/** Hands over each reply until the agent hangs up. False if no agent is running. */
export async function askAgent(
  stateDir: string,
  request: ControlRequest,
  take: (reply: ControlReply) => void = () => {},
): Promise<boolean> {
  for (const folder of foldersOf(stateDir)) if (await askAt(folder, request, take)) return true;
  return false;
}
