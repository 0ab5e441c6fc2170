// Each option of a container as a field of the API, with the way to compare it.
import type { Environment } from '../../../../host/programs.ts';
import { toList, type Fields, type Loose } from '../../../../values/convert.ts';
import { str } from '../../../../values/repr.ts';
import { bytesOf, exactTextsOf, textsOf } from '../texts.ts';
import type { ContainerOptions, OptionName } from './options.ts';
import { parsePorts, portKeys } from './ports.ts';
import { healthCheckOf, ulimitOf, variablesOf, wordsOf } from './process.ts';
import { canonicalBind, cleanPath, deviceOf, mountOf, parseVolumes, tmpfsOf } from './storage.ts';

export interface Setting {
  option: OptionName;
  /** Its place in what the daemon shows, such as "HostConfig.Memory". */
  field: string;
  /** Undefined where the task does not say. */
  wanted: Loose;
  /** Order counts in a `list`, and not in a `set`. The default is `value`. */
  kind?: 'value' | 'list' | 'set' | 'dict';
  /** The form in which it is compared, for what was asked and for what the daemon shows. */
  canonical?: (value: Loose) => Loose;
  /** The daemon adds what the image has. */
  inherits?: boolean;
  /**
   * What leaving the option out asks for, if its comparison is `strict`. Otherwise it is not
   * compared.
   */
  whenOmitted?: Loose;
  /** It can change while the container runs. */
  isLive?: boolean;
  /** The first version of the API that has it, after the "1.". */
  since?: number;
}

type Traits = Omit<Setting, 'option' | 'field' | 'wanted'>;

/** What had to be asked of the daemon before the settings could be made. */
export interface Surroundings {
  env: Environment;
  defaultHostAddress: string;
}

const LIVE = { isLive: true };
const SET = { kind: 'set' } as const;
const LIST = { kind: 'list' } as const;
const DICT = { kind: 'dict' } as const;

function setting(option: OptionName, field: string, wanted: Loose, traits: Traits = {}): Setting {
  return { option, field, wanted, ...traits };
}

function textsIn(value: Loose): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
}

function eachAs(canonical: (text: string) => string): Traits {
  return { kind: 'set', canonical: (value) => textsIn(value).map(canonical) };
}

function keysOf(names: readonly string[]): Fields {
  return Object.fromEntries(names.map((name) => [name, {}]));
}

function keysAs(canonical: (text: string) => string): Traits {
  return {
    kind: 'dict',
    inherits: true,
    canonical: (value) => keysOf(Object.keys(value ?? {}).map(canonical)),
  };
}

/** Zero is a setting of its own here, and not the lack of one. */
const EXACT: Traits = { canonical: (value) => JSON.stringify(value ?? null) };

function variablesByName(value: Loose): Fields {
  return Object.fromEntries(textsIn(value).map((entry) => [entry.replace(/=.*/s, ''), entry]));
}

function processSettings(options: ContainerOptions): Setting[] {
  const logOptions = options.log_driver ? textsOf(options.log_options) : undefined;
  return [
    setting('command', 'Config.Cmd', wordsOf(options.command, options), LIST),
    setting('entrypoint', 'Config.Entrypoint', wordsOf(options.entrypoint, options), LIST),
    setting('env', 'Config.Env', variablesOf(options), {
      ...DICT,
      inherits: true,
      canonical: variablesByName,
      whenOmitted: [],
    }),
    setting('labels', 'Config.Labels', exactTextsOf(options.labels, 'labels'), {
      ...DICT,
      inherits: true,
    }),
    setting('user', 'Config.User', options.user),
    setting('groups', 'HostConfig.GroupAdd', options.groups, SET),
    setting('working_dir', 'Config.WorkingDir', options.working_dir, {
      canonical: (path) => (typeof path === 'string' ? cleanPath(path) : path),
    }),
    setting('interactive', 'Config.OpenStdin', options.interactive),
    setting('tty', 'Config.Tty', options.tty),
    setting('init', 'HostConfig.Init', options.init),
    setting('auto_remove', 'HostConfig.AutoRemove', options.auto_remove),
    setting('restart_policy', 'HostConfig.RestartPolicy.Name', options.restart_policy, {
      isLive: true,
      canonical: (policy) => policy || 'no',
    }),
    setting(
      'restart_retries',
      'HostConfig.RestartPolicy.MaximumRetryCount',
      options.restart_retries,
      LIVE,
    ),
    setting('stop_signal', 'Config.StopSignal', options.stop_signal),
    setting('stop_timeout', 'Config.StopTimeout', options.stop_timeout, EXACT),
    setting('log_driver', 'HostConfig.LogConfig.Type', options.log_driver),
    setting('log_options', 'HostConfig.LogConfig.Config', logOptions, DICT),
    setting('runtime', 'HostConfig.Runtime', options.runtime),
    setting('healthcheck', 'Config.Healthcheck', healthCheckOf(options), {
      ...DICT,
      since: options.healthcheck?.start_interval ? 44 : undefined,
    }),
  ];
}

/** The daemon shows `db:alias` as `/db:/web/alias`. */
function canonicalLink(link: string): string {
  const [name = '', alias = name] = link.split(':').map((path) => path.replace(/^.*\//, ''));
  return `${name}:${alias}`;
}

function bindingsByPort(value: Loose): Fields {
  const spell = (binding: Fields): string =>
    JSON.stringify([binding.HostIp || '', binding.HostPort || '']);
  const ports = Object.entries((value ?? {}) as Record<string, Fields[] | null>);
  return Object.fromEntries(
    ports.map(([port, bindings]) => [port, (bindings ?? []).map(spell).sort()]),
  );
}

function networkSettings(
  options: ContainerOptions,
  { defaultHostAddress }: Surroundings,
): Setting[] {
  const { published_ports: published, exposed_ports: exposed } = options;
  // In older playbooks, the word "all" stands among the ports.
  const publishesAll = options.publish_all_ports ?? (published?.includes('all') || undefined);
  const bindings =
    published &&
    parsePorts(
      published.filter((entry) => entry !== 'all'),
      defaultHostAddress,
    );
  const ports =
    (exposed ?? bindings) &&
    keysOf([...(exposed ?? []).flatMap(portKeys), ...Object.keys(bindings ?? {})]);
  const hosts =
    options.etc_hosts &&
    Object.entries(textsOf(options.etc_hosts) ?? {}).map((pair) => pair.join(':'));
  return [
    setting('hostname', 'Config.Hostname', options.hostname),
    setting('domainname', 'Config.Domainname', options.domainname),
    setting('published_ports', 'HostConfig.PortBindings', bindings, {
      ...DICT,
      canonical: bindingsByPort,
    }),
    setting('exposed_ports', 'Config.ExposedPorts', ports, {
      ...keysAs((key) => (key.includes('/') ? key : `${key}/tcp`)),
      whenOmitted: {},
    }),
    setting('publish_all_ports', 'HostConfig.PublishAllPorts', publishesAll),
    setting('network_mode', 'HostConfig.NetworkMode', options.network_mode, {
      canonical: (mode) => (!mode || mode === 'default' ? 'bridge' : mode),
    }),
    setting(
      'mac_address',
      'Config.MacAddress',
      options.mac_address?.replaceAll('-', ':').toLowerCase(),
    ),
    setting('links', 'HostConfig.Links', options.links?.map(canonicalLink), eachAs(canonicalLink)),
    setting('etc_hosts', 'HostConfig.ExtraHosts', hosts, SET),
    setting('dns_servers', 'HostConfig.Dns', options.dns_servers, LIST),
    setting('dns_search_domains', 'HostConfig.DnsSearch', options.dns_search_domains, LIST),
    setting('dns_opts', 'HostConfig.DnsOptions', options.dns_opts, SET),
  ];
}

function storageSettings(options: ContainerOptions, { env }: Surroundings): Setting[] {
  const volumes = options.volumes && parseVolumes(options.volumes, env);
  return [
    setting('volumes', 'HostConfig.Binds', volumes?.binds, {
      ...eachAs(canonicalBind),
      whenOmitted: [],
    }),
    setting('volumes', 'Config.Volumes', volumes && keysOf(volumes.nameless), keysAs(cleanPath)),
    setting('volumes_from', 'HostConfig.VolumesFrom', options.volumes_from, SET),
    setting('volume_driver', 'HostConfig.VolumeDriver', options.volume_driver),
    setting('mounts', 'HostConfig.Mounts', options.mounts?.map(mountOf), SET),
    setting('tmpfs', 'HostConfig.Tmpfs', options.tmpfs && tmpfsOf(options.tmpfs), DICT),
    setting('read_only', 'HostConfig.ReadonlyRootfs', options.read_only),
    setting('shm_size', 'HostConfig.ShmSize', bytesOf(options.shm_size, 'shm_size')),
    setting('storage_opts', 'HostConfig.StorageOpt', textsOf(options.storage_opts), DICT),
  ];
}

function rightsSettings(options: ContainerOptions): Setting[] {
  const capabilities = eachAs((name) => name.toUpperCase().replace(/^CAP_/, ''));
  const requests = options.device_requests?.map((request) => ({
    Driver: request.driver,
    Count: request.count,
    DeviceIDs: request.device_ids,
    Capabilities: request.capabilities?.map((names) => toList(names).map(str)),
    Options: textsOf(request.options),
  }));
  return [
    setting('privileged', 'HostConfig.Privileged', options.privileged),
    setting('capabilities', 'HostConfig.CapAdd', options.capabilities, capabilities),
    setting('cap_drop', 'HostConfig.CapDrop', options.cap_drop, capabilities),
    setting(
      'security_opts',
      'HostConfig.SecurityOpt',
      options.security_opts,
      eachAs((text) => text.replace(/[:=]/, '=')),
    ),
    setting('sysctls', 'HostConfig.Sysctls', textsOf(options.sysctls), DICT),
    setting('devices', 'HostConfig.Devices', options.devices?.map(deviceOf), SET),
    setting(
      'device_cgroup_rules',
      'HostConfig.DeviceCgroupRules',
      options.device_cgroup_rules,
      LIST,
    ),
    setting('device_requests', 'HostConfig.DeviceRequests', requests, { ...SET, since: 40 }),
    setting('pid_mode', 'HostConfig.PidMode', options.pid_mode),
    setting('ipc_mode', 'HostConfig.IpcMode', options.ipc_mode),
    setting('uts', 'HostConfig.UTSMode', options.uts),
    setting('userns_mode', 'HostConfig.UsernsMode', options.userns_mode),
    setting('cgroupns_mode', 'HostConfig.CgroupnsMode', options.cgroupns_mode, { since: 41 }),
  ];
}

function limitSettings(options: ContainerOptions): Setting[] {
  const size = (
    option: 'memory' | 'memory_reservation' | 'memory_swap' | 'kernel_memory',
  ): number | undefined => bytesOf(options[option], option);
  const rates = (
    option: `device_${'read' | 'write'}_${'bps' | 'iops'}`,
    field: string,
  ): Setting => {
    const limits = options[option]?.map(({ path, rate }) => ({
      Path: path,
      Rate: bytesOf(String(rate), option),
    }));
    return setting(option, `HostConfig.BlkioDevice${field}`, limits, SET);
  };
  return [
    setting('memory', 'HostConfig.Memory', size('memory'), LIVE),
    setting('memory_reservation', 'HostConfig.MemoryReservation', size('memory_reservation'), LIVE),
    setting('memory_swap', 'HostConfig.MemorySwap', size('memory_swap'), LIVE),
    setting('memory_swappiness', 'HostConfig.MemorySwappiness', options.memory_swappiness, EXACT),
    setting('kernel_memory', 'HostConfig.KernelMemory', size('kernel_memory')),
    setting('oom_killer', 'HostConfig.OomKillDisable', options.oom_killer),
    setting('oom_score_adj', 'HostConfig.OomScoreAdj', options.oom_score_adj),
    setting('cpus', 'HostConfig.NanoCpus', options.cpus && Math.round(options.cpus * 1e9), LIVE),
    setting('cpu_period', 'HostConfig.CpuPeriod', options.cpu_period, LIVE),
    setting('cpu_quota', 'HostConfig.CpuQuota', options.cpu_quota, LIVE),
    setting('cpu_shares', 'HostConfig.CpuShares', options.cpu_shares, LIVE),
    setting('cpuset_cpus', 'HostConfig.CpusetCpus', options.cpuset_cpus, LIVE),
    setting('cpuset_mems', 'HostConfig.CpusetMems', options.cpuset_mems, LIVE),
    setting('cgroup_parent', 'HostConfig.CgroupParent', options.cgroup_parent),
    setting('pids_limit', 'HostConfig.PidsLimit', options.pids_limit, {
      canonical: (limit) => Math.max(0, Number(limit ?? 0)),
    }),
    setting('ulimits', 'HostConfig.Ulimits', options.ulimits?.map(ulimitOf), SET),
    setting('blkio_weight', 'HostConfig.BlkioWeight', options.blkio_weight, LIVE),
    rates('device_read_bps', 'ReadBps'),
    rates('device_write_bps', 'WriteBps'),
    rates('device_read_iops', 'ReadIOps'),
    rates('device_write_iops', 'WriteIOps'),
  ];
}

export function settingsOf(options: ContainerOptions, surroundings: Surroundings): Setting[] {
  return [
    ...processSettings(options),
    ...networkSettings(options, surroundings),
    ...storageSettings(options, surroundings),
    ...rightsSettings(options),
    ...limitSettings(options),
  ];
}

export function fieldOf(object: Loose, field: string): Loose {
  return field
    .split('.')
    .reduce((inner, name) => (inner as Fields | null | undefined)?.[name], object);
}

/** The settings that are given, each in its place. */
export function bodyOf(
  settings: readonly Pick<Setting, 'field' | 'wanted'>[],
): Record<string, Fields | undefined> {
  const body: Record<string, Fields> = {};
  for (const { field, wanted } of settings) {
    if (wanted === undefined) continue;
    const names = field.split('.');
    const last = names.pop() ?? '';
    let level: Record<string, Loose> = body;
    for (const name of names) level = (level[name] ??= {}) as Record<string, Loose>;
    level[last] = wanted;
  }
  return body;
}
