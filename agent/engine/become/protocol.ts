import type { Readable } from 'node:stream';
import type { OverlayEdits } from '../../host/overlay/overlay.ts';
import type { Environment } from '../../host/programs.ts';
import type { StepNotice } from '../../modules/kit/run-plan.ts';
import type { Dict } from '../../values/dict.ts';
import { fromWire, toWire } from '../../values/wire.ts';
import type { PlanRequest } from '../task/plan-request.ts';

/** Sets messages apart from whatever a login shell prints. */
const MARK = '\u0001kedge ';

/**
 * A worker that root has started first gets its identity. In check mode, a request and its result
 * each carry what the sender's overlay has gained since the last message.
 */
export type ToWorker =
  | { identity: string }
  | { request: PlanRequest; planned?: { edits: OverlayEdits; isWhole: boolean } }
  | { refusal: string | undefined };
/**
 * A worker says that it is ready. For each request it asks leave for every step, and then gives the
 * result.
 */
export type FromWorker =
  | { ready: Environment }
  | { step: StepNotice }
  | { result: Dict; planned?: OverlayEdits };

export function encodeMessage(message: ToWorker | FromWorker): string {
  return `${MARK}${toWire(message)}\n`;
}

export async function* readMessages<Message>(stream: Readable): AsyncGenerator<Message, undefined> {
  let pending: string[] = [];
  for await (const chunk of stream.setEncoding('utf8') as AsyncIterable<string>) {
    const [first = '', ...rest] = chunk.split('\n');
    pending.push(first);
    for (const next of rest) {
      const line = pending.join('');
      pending = [next];
      if (line.includes(MARK))
        yield fromWire(line.slice(line.indexOf(MARK) + MARK.length)) as Message;
    }
  }
}
