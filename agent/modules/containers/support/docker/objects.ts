// What the Engine API tells of its objects, as far as kedge reads it.
import type { Json } from '../../../../values/convert.ts';
import type { Texts } from '../texts.ts';
import { pathOf, type Engine } from './engine.ts';

export type Section = { [name: string]: Json | undefined };

export type Image = {
  Id: string;
  RepoTags: string[] | null;
  RepoDigests: string[] | null;
  Os: string;
  Architecture: string;
  Variant?: string;
  Config: Section | null;
};

export type Endpoint = {
  NetworkID?: string;
  Aliases?: string[] | null;
  Links?: string[] | null;
  MacAddress?: string;
  IPAMConfig?: { IPv4Address?: string; IPv6Address?: string } | null;
  DriverOpts?: Texts | null;
};

export type Container = {
  Id: string;
  /** With a slash before it. */
  Name: string;
  /** The id of its image. */
  Image: string;
  State: {
    Status: string;
    Running: boolean;
    Paused: boolean;
    ExitCode: number;
    Health?: { Status: string };
  };
  Config: Section & { Image: string; Tty: boolean };
  HostConfig: Section;
  NetworkSettings: { Networks: Record<string, Endpoint> | null };
};

export type Subnet = {
  Subnet?: string;
  IPRange?: string;
  Gateway?: string;
  AuxiliaryAddresses?: Texts;
};

export type Network = {
  Id: string;
  Name: string;
  Driver: string;
  Scope: string;
  Options: Texts | null;
  Labels: Texts | null;
  IPAM: { Driver?: string; Options?: Texts | null; Config?: Subnet[] | null } | null;
  Internal?: boolean;
  Attachable?: boolean;
  Ingress?: boolean;
  EnableIPv4?: boolean;
  EnableIPv6?: boolean;
  ConfigOnly?: boolean;
  ConfigFrom?: { Network: string };
};

/**
 * The daemon also takes the start of an id, but a name such as "db" must never find another's
 * container by chance.
 */
function isNamed(id: string, name: string, given: string): boolean {
  return name === given || (given.length >= 12 && id.startsWith(given));
}

export async function findContainer(engine: Engine, given: string): Promise<Container | undefined> {
  const name = given.replace(/^\//, '');
  const found = await engine.find<Container>(pathOf('containers', name, 'json'));
  return found && isNamed(found.Id, found.Name.slice(1), name) ? found : undefined;
}

export async function findNetwork(engine: Engine, name: string): Promise<Network | undefined> {
  const found = await engine.find<Network>(pathOf('networks', name));
  return found && isNamed(found.Id, found.Name, name) ? found : undefined;
}

/** By id, or by a name with its tag or digest. */
export function findImage(engine: Engine, reference: string): Promise<Image | undefined> {
  return engine.find<Image>(pathOf('images', reference, 'json'));
}
