// Docker's Engine API. Reading is a call; any other request is a step.
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { Difference, StepTraits } from '../../../../host/changes.ts';
import type { Fields } from '../../../../values/convert.ts';
import { errorCode, messageOf } from '../../../../values/errors.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { MissingFailure } from '../../../kit/missing.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { connectionOf, type ApiOptions, type Connection } from './connection.ts';

export interface ApiRequest {
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  /** A dict or a list is sent as JSON. */
  query?: Fields;
  /** Parameters that stand once for each of their values. */
  repeated?: Record<string, string[]>;
  json?: Fields;
  tar?: AsyncIterable<Buffer | Uint8Array>;
  headers?: Record<string, string>;
  /**
   * Seconds of silence to allow, where not the task's `timeout`. With 0, only the run's deadline
   * ends it.
   */
  patience?: number;
}

export interface StepDescription extends StepTraits {
  description: string;
  difference?: Difference;
}

/** What an action may do with the daemon. */
export type Send = (request: ApiRequest) => Promise<IncomingMessage>;

export class ApiFailure extends ModuleFailure {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

const DEFAULT_TIMEOUT = 60;

/**
 * A name as a part of a path. That of an image has slashes, but none may lead to another kind of
 * object.
 */
export function pathOf(kind: string, name: string, action?: string): string {
  const parts = kind === 'images' ? name.split('/') : [name];
  if (parts.some((part) => /^\.{0,2}$/.test(part) || part.includes('/'))) {
    throw new ModuleFailure(`'${name}' is not a name that Docker allows for ${kind}`);
  }
  return ['', kind, ...parts.map(encodeURIComponent), ...(action ? [action] : [])].join('/');
}

function queryText({ query = {}, repeated = {} }: ApiRequest): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined)
      parameters.set(name, typeof value === 'string' ? value : JSON.stringify(value));
  }
  for (const [name, values] of Object.entries(repeated))
    for (const value of values) parameters.append(name, value);
  return parameters.size > 0 ? `?${parameters.toString()}` : '';
}

export async function readJson<Shape>(response: IncomingMessage): Promise<Shape | undefined> {
  const text = (await buffer(response)).toString();
  try {
    return text.trim() === '' ? undefined : (JSON.parse(text) as Shape);
  } catch {
    throw new ModuleFailure(`Docker's answer is not JSON: ${text.slice(0, 200)}`);
  }
}

async function errorMessageOf(response: IncomingMessage): Promise<string> {
  const text = (await buffer(response)).toString().trim();
  try {
    return (JSON.parse(text) as { message?: string }).message ?? text;
  } catch {
    return text.slice(0, 500);
  }
}

export class Engine {
  readonly timeout: number;
  private version = '';
  private readonly connection: Connection;

  private constructor(
    readonly task: Task,
    options: ApiOptions,
  ) {
    this.connection = connectionOf(options, task.env);
    this.timeout = options.timeout ?? (Number(task.env.DOCKER_TIMEOUT) || DEFAULT_TIMEOUT);
  }

  static async connect(task: Task, options: ApiOptions): Promise<Engine> {
    const engine = new Engine(task, options);
    const asked = options.api_version ?? task.env.DOCKER_API_VERSION ?? 'auto';
    const version =
      asked === 'auto' ? (await engine.get<{ ApiVersion?: string }>('/version')).ApiVersion : asked;
    if (!/^1\.\d+$/.test(version ?? ''))
      throw new ModuleFailure(`'${version}' is not a version of Docker's API`);
    engine.version = version ?? '';
    return engine;
  }

  /** Whether the API is at least 1.MINOR. */
  has(minor: number): boolean {
    return Number(this.version.slice(2)) >= minor;
  }

  /** An older daemon would pass over a field that it does not know. */
  require(minor: number, option: string): void {
    if (this.has(minor)) return;
    throw new ModuleFailure(
      `Docker API version is ${this.version}. ` +
        `Minimum version required is 1.${minor} to set ${option}.`,
    );
  }

  async get<Shape>(path: string, query?: Fields): Promise<Shape> {
    return (await readJson<Shape>(await this.download(path, query))) as Shape;
  }

  /** Undefined if there is no such object. */
  async find<Shape>(path: string): Promise<Shape | undefined> {
    try {
      return await this.get<Shape>(path);
    } catch (error) {
      if (error instanceof ApiFailure && error.status === 404) return undefined;
      throw error;
    }
  }

  download(path: string, query?: Fields, patience?: number): Promise<IncomingMessage> {
    return this.send({ method: 'GET', path, query, patience });
  }

  /** Plans an action on the daemon. In check mode it has no result. */
  *act<Result>(
    step: StepDescription,
    perform: (send: Send) => Promise<Result>,
  ): SyncPlan<Result | undefined> {
    let result: Result | undefined;
    const attempt = async (): Promise<void> => {
      try {
        result = await perform((request) => this.send(request));
      } catch (error) {
        const message = `Could not ${step.description}: ${messageOf(error)}`;
        throw error instanceof ApiFailure
          ? new ApiFailure(message, error.status)
          : new ModuleFailure(message);
      }
    };
    yield { kind: 'action', ...step, perform: attempt };
    return result;
  }

  /** Plans one request. */
  *change<Shape>(step: StepDescription | string, request: ApiRequest): SyncPlan<Shape | undefined> {
    const described = typeof step === 'string' ? { description: step } : step;
    return yield* this.act(described, async (send) => readJson<Shape>(await send(request)));
  }

  private async send(request: ApiRequest): Promise<IncomingMessage> {
    const response = await this.exchange(request).catch((error: unknown) => {
      this.task.signal?.throwIfAborted();
      const message = `Error connecting to Docker at ${this.connection.address}: ${messageOf(error)}`;
      const isAway = ['ENOENT', 'ECONNREFUSED', 'EACCES'].includes(errorCode(error) ?? '');
      throw isAway ? new MissingFailure(message) : new ModuleFailure(message);
    });
    const status = response.statusCode ?? 0;
    // 304 says that a container was started or stopped already.
    if (status >= 300 && status !== 304)
      throw new ApiFailure(await errorMessageOf(response), status);
    return response;
  }

  private exchange(asked: ApiRequest): Promise<IncomingMessage> {
    const { method, path, json, tar, headers, patience } = asked;
    const start = this.connection.usesTls ? httpsRequest : httpRequest;
    const seconds = patience ?? this.timeout;
    return new Promise((resolve, reject) => {
      const request = start({
        ...this.connection.request,
        method,
        path: (this.version && `/v${this.version}`) + path + queryText(asked),
        headers: { 'Content-Type': tar ? 'application/x-tar' : 'application/json', ...headers },
        // Its own connection: Node's shared ones have a time limit of their own.
        agent: false,
        signal: this.task.signal,
        timeout: seconds * 1000,
      });
      let response: IncomingMessage | undefined;
      request.on('response', (answer) => resolve((response = answer)));
      request.on('error', reject);
      request.on('timeout', () =>
        (response ?? request).destroy(new Error(`no answer for ${seconds} seconds`)),
      );
      if (tar) pipeline(tar, request).catch(reject);
      else request.end(json && JSON.stringify(json));
    });
  }
}
