// Templates and variables cannot wait on a promise. So age runs in a thread, and its caller sleeps
// until it has answered.
import {
  MessageChannel,
  receiveMessageOnPort,
  Worker,
  type MessagePort,
} from 'node:worker_threads';
import { KedgeError } from '../../values/errors.ts';
import { ownCommand } from '../programs.ts';
import type { KeySource } from './identities.ts';

export interface AgeQuestion {
  readonly sources: readonly KeySource[];
  /** The first that opens is the answer. */
  readonly files: readonly Uint8Array[];
}

export interface AgeAnswer {
  readonly plain?: Uint8Array;
  /** Why a file is damaged. */
  readonly damage?: string;
  readonly recipients: readonly string[];
  readonly faults: readonly string[];
}

export interface AgeLine {
  readonly port: MessagePort;
  /** Turns to 1 when an answer is waiting. */
  readonly flag: Int32Array;
}

const DEADLINE_MS = 60_000;

let line: AgeLine | undefined;

function connect(): AgeLine {
  const { port1, port2 } = new MessageChannel();
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const workerData: AgeLine = { port: port2, flag };
  const worker = new Worker(ownCommand()[1], {
    argv: ['--internal', 'age'],
    workerData,
    transferList: [port2],
  });
  // The caller has by then given up on it, with an error of its own.
  worker.on('error', () => {}).unref();
  return { port: port1, flag };
}

export function askAge(question: AgeQuestion): AgeAnswer {
  const { port, flag } = (line ??= connect());
  Atomics.store(flag, 0, 0);
  port.postMessage(question);
  Atomics.wait(flag, 0, 0, DEADLINE_MS);
  const answer = receiveMessageOnPort(port);
  if (answer) return answer.message as AgeAnswer;
  line = undefined;
  throw new KedgeError('the thread that opens age files did not answer');
}
