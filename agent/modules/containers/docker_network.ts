import { messageOf } from '../../values/errors.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { API_NOTE, TESTED_WITH } from './support/docker/connection.ts';
import { ApiFailure, Engine, pathOf } from './support/docker/engine.ts';
import { connect, disconnect } from './support/docker/membership.ts';
import {
  differingOptions,
  NETWORK_OPTIONS,
  settingsOf,
  type NetworkSettings,
} from './support/docker/network-settings.ts';
import {
  findContainer,
  findNetwork,
  type Endpoint,
  type Network,
} from './support/docker/objects.ts';

/** The containers of a network by name, each with what it asked for when it joined. */
type Members = Map<string, Endpoint>;

const PREDEFINED = ['bridge', 'host', 'none'];

/**
 * With those that are stopped, which the network itself does not list, and which would not start
 * without it.
 */
async function membersOf(engine: Engine, network: Network): Promise<Members> {
  const members: Members = new Map();
  const query = { all: true, filters: { network: [network.Name] } };
  for (const { Id: id } of await engine.get<{ Id: string }[]>('/containers/json', query)) {
    const container = await findContainer(engine, id);
    const endpoint = container?.NetworkSettings.Networks?.[network.Name];
    if (!endpoint) continue;
    const { Aliases, Links, IPAMConfig, DriverOpts } = endpoint;
    members.set(container.Name.slice(1), { Aliases, Links, IPAMConfig, DriverOpts });
  }
  return members;
}

async function namesOf(engine: Engine, containers: readonly string[]): Promise<string[]> {
  const names = new Set<string>();
  for (const given of containers) {
    const container = await findContainer(engine, given);
    if (!container) throw new MissingFailure(`No such container: ${given}`);
    names.add(container.Name.slice(1));
  }
  return [...names];
}

function* remove(engine: Engine, network: Network, members: Members, cause = ''): SyncPlan {
  const { Name: name } = network;
  // Found out now, before any container has lost its connection.
  if (PREDEFINED.includes(name))
    throw new ModuleFailure(`${name} is a pre-defined network and cannot be removed${cause}`);
  const gone: Members = new Map();
  try {
    for (const [member, endpoint] of members) {
      yield* disconnect(engine, name, member);
      gone.set(member, endpoint);
    }
    const path = pathOf('networks', network.Id);
    yield* engine.change(`remove the network ${name}${cause}`, { method: 'DELETE', path });
  } catch (error) {
    if (error instanceof ApiFailure) yield* reconnect(engine, name, gone);
    throw error;
  }
}

function* create(engine: Engine, settings: NetworkSettings): SyncPlan {
  const json = { ...settings, CheckDuplicate: true };
  yield* engine.change(`make the network ${settings.Name}`, {
    method: 'POST',
    path: '/networks/create',
    json,
  });
}

function* reconnect(engine: Engine, network: string, members: Members): SyncPlan {
  for (const [member, endpoint] of members) {
    try {
      yield* connect(engine, network, member, endpoint);
    } catch (error) {
      if (!(error instanceof ApiFailure) || !endpoint.IPAMConfig) throw error;
      engine.task.warn(`${member} has lost its fixed address. ${messageOf(error)}`);
      yield* connect(engine, network, member, { ...endpoint, IPAMConfig: null });
    }
  }
}

/** Docker cannot change a network. If it refuses the new one, the old one is put back. */
function* replace(
  engine: Engine,
  held: Network,
  members: Members,
  wanted: NetworkSettings,
  cause: string,
): SyncPlan {
  yield* remove(engine, held, members, cause);
  try {
    yield* create(engine, wanted);
  } catch (error) {
    if (!(error instanceof ApiFailure)) throw error;
    yield* create(engine, held);
    yield* reconnect(engine, held.Name, members);
    throw error;
  }
  yield* reconnect(engine, held.Name, members);
}

export default defineModule({
  name: 'docker_network',
  collection: 'community.docker',
  summary: 'Manages a Docker network, and which containers are in it.',
  notes: [
    API_NOTE,
    'A network that differs is made again. Its containers, stopped ones too, rejoin with their aliases and fixed ' +
      'addresses. If Docker refuses the new settings, the old network is put back.',
  ],
  testedWith: `${TESTED_WITH}; not in a swarm`,
  options: NETWORK_OPTIONS,
  traits: { changesUnprompted: ({ force }) => force },
  returns: { network: 'What `docker network inspect` shows.' },
  async *plan(options, task) {
    const engine = await Engine.connect(task, options);
    const held = await findNetwork(engine, options.name);
    const name = held?.Name ?? options.name;
    const members = held ? await membersOf(engine, held) : new Map<string, Endpoint>();
    if (options.state === 'absent') {
      if (held) yield* remove(engine, held, members);
      return {};
    }
    if (options.enable_ipv4 !== undefined) engine.require(47, 'enable_ipv4');
    const settings = { ...settingsOf(options), Name: name };
    const wanted = await namesOf(engine, options.connected);
    const causes = held && !options.force ? differingOptions(held, options) : ['force'];
    if (held && causes.length > 0)
      yield* replace(engine, held, members, settings, `, for ${causes.join(', ')}`);
    if (!held) yield* create(engine, settings);
    for (const container of wanted)
      if (!members.has(container)) yield* connect(engine, name, container);
    if (wanted.length > 0 && !options.appends) {
      for (const member of members.keys())
        if (!wanted.includes(member)) yield* disconnect(engine, name, member);
    }
    return { network: (await findNetwork(engine, name)) ?? null };
  },
});
