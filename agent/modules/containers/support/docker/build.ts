import { writeTar } from '../../../../host/archive/tar.ts';
import type { Fields } from '../../../../values/convert.ts';
import { str } from '../../../../values/repr.ts';
import type { SyncPlan } from '../../../kit/module.ts';
import type { Options, OptionValues } from '../../../kit/options.ts';
import type { Task } from '../../../kit/task.ts';
import { bytesOf, exactTextsOf, textsOf, type Texts } from '../texts.ts';
import { BuildContext } from './build-context.ts';
import { buildHeaders, clientSettings } from './credentials.ts';
import type { Engine } from './engine.ts';
import { transfer } from './transfers.ts';

export const BUILD_OPTIONS = {
  path: {
    type: 'path',
    required: true,
    doc: 'The folder of the build. Its `.dockerignore` is heeded.',
  },
  dockerfile: { type: 'str', doc: 'The Dockerfile, from that folder.' },
  args: { type: 'dict', doc: 'Values for ARG.' },
  target: { type: 'str', doc: 'The stage to build.' },
  labels: { type: 'dict', doc: "The image's labels." },
  platform: { type: 'str', doc: 'Such as `linux/arm64`.' },
  pull: {
    type: 'bool',
    default: false,
    doc: 'Pulls the images that it starts from, even if they are there.',
  },
  nocache: { type: 'bool', default: false, doc: 'Runs every step again.' },
  cache_from: { type: 'list', doc: 'Images whose layers may be used.' },
  rm: { type: 'bool', default: true, doc: 'Removes the containers of the steps.' },
  network: { type: 'str', doc: 'The network of the steps.' },
  etc_hosts: { type: 'dict', doc: 'Addresses by name, for the steps.' },
  shm_size: { type: 'str', doc: 'The size of their /dev/shm.' },
  container_limits: {
    type: 'dict',
    doc: 'Their limits.',
    options: {
      memory: { type: 'str', doc: 'Such as `512M`.' },
      memswap: { type: 'str', doc: 'Memory and swap together, or `unlimited`.' },
      cpushares: { type: 'int', doc: 'Their weight.' },
      cpusetcpus: { type: 'str', doc: 'The processors, such as `0-3`.' },
    },
  },
  use_config_proxy: {
    type: 'bool',
    doc: "Passes on the default proxies of Docker's `config.json`.",
  },
  http_timeout: { type: 'int', doc: 'Seconds for which the build may be silent.' },
} as const satisfies Options;

type BuildOptions = OptionValues<typeof BUILD_OPTIONS>;

function proxyArguments(task: Task): Texts {
  const found: Texts = {};
  for (const kind of ['http', 'https', 'ftp', 'no', 'all']) {
    const value = clientSettings(task).proxies?.default?.[`${kind}Proxy`];
    if (value)
      for (const name of [`${kind}_proxy`, `${kind.toUpperCase()}_PROXY`]) found[name] = value;
  }
  return found;
}

function queryOf(task: Task, options: BuildOptions): Fields {
  const limits = options.container_limits;
  const args =
    options.args?.entries().map(([name, value]) => [str(name), str(value)] as const) ?? [];
  return {
    buildargs: {
      ...(options.use_config_proxy ? proxyArguments(task) : {}),
      ...Object.fromEntries(args),
    },
    target: options.target,
    labels: exactTextsOf(options.labels, 'labels'),
    platform: options.platform,
    pull: options.pull,
    nocache: options.nocache,
    cachefrom: options.cache_from,
    rm: options.rm,
    forcerm: options.rm,
    networkmode: options.network,
    shmsize: bytesOf(options.shm_size, 'shm_size'),
    memory: bytesOf(limits?.memory, 'memory'),
    memswap: bytesOf(limits?.memswap, 'memswap'),
    cpushares: limits?.cpushares,
    cpusetcpus: limits?.cpusetcpus,
  };
}

/** Returns what the build printed. */
export function* buildImage(
  engine: Engine,
  name: string,
  options: BuildOptions,
): SyncPlan<string | undefined> {
  const context = new BuildContext(options.path, options.dockerfile);
  const hosts = Object.entries(textsOf(options.etc_hosts) ?? {}).map((pair) => pair.join(':'));
  const query = { ...queryOf(engine.task, options), t: name, dockerfile: context.dockerfile };
  const progress = yield* transfer(engine, `build ${name}`, async () => ({
    method: 'POST',
    path: '/build',
    query,
    repeated: { extrahosts: hosts },
    headers: await buildHeaders(engine.task),
    tar: writeTar(context.entries()),
    patience: options.http_timeout ?? 0,
  }));
  return progress?.output;
}
