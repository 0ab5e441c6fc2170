import type { Actor } from '../../../host/actor.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { readBody } from './download.ts';
import { fetchUrl, post, type Fetched } from './fetch.ts';

type Headers = Readonly<Record<string, string | undefined>>;

export interface JsonAnswer<Body> {
  status: number | null;
  /** Undefined where it is not JSON, as a proxy's error page is not. */
  body: Body | undefined;
}

async function answerOf<Body>(fetched: Fetched): Promise<JsonAnswer<Body>> {
  const text = (await readBody(fetched)).toString();
  try {
    return { status: fetched.status, body: JSON.parse(text) as Body };
  } catch {
    return { status: fetched.status, body: undefined };
  }
}

export async function getJson<Body>(
  task: Task,
  url: string,
  headers: Headers = {},
): Promise<JsonAnswer<Body>> {
  return answerOf(await fetchUrl(task, url, {}, { headers }));
}

/** In check mode the step is planned, and there is no answer. */
export function* postJson<Body>(
  task: Task,
  url: string,
  request: { description: string; json: string; headers?: Headers },
): SyncPlan<JsonAnswer<Body> | undefined> {
  const { description, json: body } = request;
  const headers = { 'Content-Type': 'application/json', ...request.headers };
  let answer: JsonAnswer<Body> | undefined;
  const perform = async (actor: Actor): Promise<void> => {
    answer = await answerOf(await post(actor, task, url, { headers, body }));
  };
  yield { kind: 'action', description, perform };
  return answer;
}
