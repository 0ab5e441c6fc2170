// Requests that take long and answer with their progress: pull, push, load and build.
import { createInterface } from 'node:readline';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import { spell, type ImageName } from '../image-names.ts';
import { registryHeaders } from './credentials.ts';
import { pathOf, type ApiRequest, type Engine } from './engine.ts';

interface Message {
  stream?: string;
  status?: string;
  error?: string;
  errorDetail?: { message?: string };
}

export interface Progress {
  output: string;
  statuses: Set<string>;
}

const LINES_IN_FAILURE = 20;

/** Whether it changes an image shows only afterwards. `prepare` is not called in check mode. */
export function* transfer(
  engine: Engine,
  description: string,
  prepare: () => Promise<ApiRequest> | ApiRequest,
): SyncPlan<Progress | undefined> {
  return yield* engine.act({ description }, async (send) => {
    const progress: Progress = { output: '', statuses: new Set() };
    const response = await send({ patience: 0, ...(await prepare()) });
    // A failure comes in the midst of an answer that began with 200.
    for await (const line of createInterface({ input: response, crlfDelay: Infinity })) {
      const message = (line.startsWith('{') ? JSON.parse(line) : {}) as Message;
      const error = message.errorDetail?.message ?? message.error;
      if (error !== undefined) {
        response.destroy();
        throw new ModuleFailure(
          [error, ...progress.output.split('\n').slice(-LINES_IN_FAILURE)].join('\n').trim(),
        );
      }
      progress.output += message.stream ?? '';
      if (message.status) progress.statuses.add(message.status);
    }
    if (!response.complete) throw new ModuleFailure('the daemon broke off its answer');
    return progress;
  });
}

export function* pullImage(
  engine: Engine,
  name: ImageName,
  platform: string | undefined,
): SyncPlan {
  yield* transfer(engine, `pull ${spell(name)}`, async () => ({
    method: 'POST',
    path: '/images/create',
    query: { fromImage: name.repository, tag: name.version, platform },
    headers: await registryHeaders(engine.task, name.repository),
  }));
}

/** Tells whether the registry lacked a layer. */
export function* pushImage(engine: Engine, name: ImageName): SyncPlan<boolean> {
  const progress = yield* transfer(engine, `push ${spell(name)}`, async () => ({
    method: 'POST',
    path: pathOf('images', name.repository, 'push'),
    query: { tag: name.version },
    headers: await registryHeaders(engine.task, name.repository),
  }));
  return progress?.statuses.has('Pushed') ?? true;
}
