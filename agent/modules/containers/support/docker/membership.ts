import type { SyncPlan } from '../../../kit/module.ts';
import { pathOf, type Engine } from './engine.ts';
import type { Endpoint } from './objects.ts';

export function* connect(
  engine: Engine,
  network: string,
  container: string,
  endpoint?: Endpoint,
): SyncPlan {
  yield* engine.change(`connect ${container} to the network ${network}`, {
    method: 'POST',
    path: pathOf('networks', network, 'connect'),
    json: { Container: container, EndpointConfig: endpoint },
  });
}

export function* disconnect(engine: Engine, network: string, container: string): SyncPlan {
  yield* engine.change(`disconnect ${container} from the network ${network}`, {
    method: 'POST',
    path: pathOf('networks', network, 'disconnect'),
    json: { Container: container, Force: true },
  });
}

/** The daemon spells an IPv6 address in its shortest form. It may have a prefix length after it. */
export function canonicalAddress(text: string): string {
  const [address = '', ...prefix] = text.split('/');
  const url = `http://[${address}]`;
  return URL.canParse(url) ? [new URL(url).hostname.slice(1, -1), ...prefix].join('/') : text;
}
